$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [claims]
properties:
  criteria: {type: array}
  claims:
    type: array
    items:
      type: object
      additionalProperties: false
      required: [id, where, claim, paper, measure, criterion]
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
        timed: {type: boolean}
