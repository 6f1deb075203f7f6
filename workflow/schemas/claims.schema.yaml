$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [claims]
properties:
  criteria: {type: array}
  shared: {type: array}
  claims:
    type: array
    items:
      type: object
      additionalProperties: false
      required: [id, where, claim, paper, measure, criterion, tested]
      properties:
        id: {type: string, pattern: "^[a-z0-9_]+$"}
        where: {type: string}
        claim: {type: string}
        paper: {type: [number, string]}
        measure: {type: string, pattern: "^\\w+\\.\\w+$"}
        criterion:
          type: object
          minProperties: 1
          maxProperties: 1
          propertyNames: {enum: [within, factor, at_least, at_most]}
          additionalProperties: {type: number}
        note: {type: string}
        cause: {type: string}
        hindsight: {type: string}
        origin: {enum: [paper, ours]}
        around: {type: number}
        topic: {type: string} # Older files have it. It has no effect.
        tested: {type: array, minItems: 1, items: {type: string}}
        findings:
          type: object
          propertyNames: {enum: [met, lower, higher]}
          additionalProperties:
            enum: [agrees, contradicts, misprint, better than reported, not comparable]
