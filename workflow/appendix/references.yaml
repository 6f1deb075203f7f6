paper:
  type: article
  title: Learning multi-type heterogeneous interacting particle systems
  author: ["Lang, Quanjun", "Wang, Xiong", "Lu, Fei", "Maggioni, Mauro"]
  date: 2026
  parent: {type: periodical, title: "arXiv:2602.03954"}
earlier:
  type: article
  title: "Interacting particle systems on networks: joint inference of the network and the interaction kernel"
  author: ["Lang, Quanjun", "Wang, Xiong", "Lu, Fei", "Maggioni, Mauro"]
  date: 2024
  parent: {type: periodical, title: "arXiv:2402.08412"}
code:
  type: web
  title: ips-graph, at commit f0b97ce
  author: ["Lang, Quanjun", "Wang, Xiong", "Lu, Fei", "Maggioni, Mauro"]
  url: https://github.com/LearnDynamics/ips-graph
snakemake:
  type: article
  title: Sustainable data analysis with Snakemake
  author: ["Mölder, F.", "Jablonski, K. P.", "Letcher, B.", "Hall, M. B.", "Tomkins-Tinch, C. H.", "Sochat, V.",
           "Forster, J.", "Lee, S.", "Twardziok, S. O.", "Kanitz, A.", "Wilm, A.", "Holtgrewe, M.",
           "Rahmann, S.", "Nahnsen, S.", "Köster, J."]
  date: 2021
  parent: {type: periodical, title: F1000Research, volume: 10}
