# conda env create -f environment.yml installs the same versions as make does.
name: hetips
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.12
  - pip
  - pip:
      - -r requirements.txt
      - -e .
