$schema: https://json-schema.org/draft/2020-12/schema

$defs:
  text: &text {type: string, minLength: 1}
  names: &names {type: array, items: *text}
  expects: &expects {type: object, minProperties: 1, additionalProperties: *names}
  entry: &entry {type: object, additionalProperties: false}
  finding: &finding {label: *text, finding: *text, ours: *text, shows: *names, expects: *expects}

<<: *entry
required: [conclusion, results, errata, questions, checks]
properties:
  conclusion:
    type: array
    items: {<<: *entry, required: [text, expects], properties: {text: *text, expects: *expects}}
  results:
    type: array
    items:
      <<: *entry
      required: [where, paper, ours, label, finding, expects]
      properties: {<<: *finding, where: *text, paper: *text}
  errata:
    type: array
    items:
      <<: *entry
      required: [where, printed, right, reason, effect]
      properties:
        {where: *text, printed: *text, right: *text, reason: *text, effect: *text, expects: *expects}
  questions:
    type: array
    items: {<<: *entry, required: [where, text], properties: {where: *text, text: *text}}
  checks:
    type: array
    items: {<<: *entry, required: [label, finding, ours, expects], properties: *finding}
