# The config's JSON Schema. A `description` completes the sentence "it must be ...".
$schema: https://json-schema.org/draft/2020-12/schema
description: a mapping with the key `studies`
type: object
required: [studies]
additionalProperties: false
properties:
  format:
    description: 1, the only config format that this qudec reads; a higher one needs an upgrade
    const: 1
  seed:
    description: a whole number from 0 to 2^63 - 1
    type: integer
    minimum: 0
    maximum: 9223372036854775807
  shots:
    $ref: "#/$defs/shots"
  target:
    description: a failure rate per round from 1e-100 to 0.1, such as 1e-9
    type: number
    minimum: 1e-100
    maximum: 0.1
  only:
    description: the name of a study, or a list of them
    type: array
    minItems: 1
    items: {description: the name of a study, type: string}
  limits:
    description: a mapping with any of memory_gb, jobs and shards
    type: object
    additionalProperties: false
    properties:
      memory_gb: {description: a number above 0, type: number, exclusiveMinimum: 0}
      jobs: {$ref: "#/$defs/count"}
      shards: {$ref: "#/$defs/count"}
  studies:
    description: a mapping from names to studies, with at least one
    type: object
    minProperties: 1
    propertyNames:
      description: >-
        a study name of up to 64 letters, digits, `_`, `-`, `+` and `.`, that starts with a letter
        or a digit
      type: string
      pattern: '^[A-Za-z0-9][A-Za-z0-9_.+-]{0,63}$(?!\n)'
    additionalProperties:
      $ref: "#/$defs/study"
$defs:
  count: {description: a whole number from 1 up, type: integer, minimum: 1}
  shots:
    description: a whole number from 1 to 1e15
    type: integer
    minimum: 1
    maximum: 1e15
  by_size:
    description: a whole number from 1 up, a sum such as 3L or 2L^2 - 1, or a list with a number for each size
    type: [integer, string, array, object]
    minimum: 1
    items: {$ref: "#/$defs/count"}
    additionalProperties: {$ref: "#/$defs/count"}
  study:
    description: a mapping with decoder (or measure), dimensions, sizes and shots
    type: object
    allOf:
      - if: {required: [estimator], properties: {estimator: {not: {const: direct}}}}
        else: {if: {required: [runs]}, else: {required: [shots]}}
    if: {required: [circuits]}
    else:
      required: [dimensions]
      if: # a code that has no sizes
        required: [code]
        properties:
          code: {anyOf: [{enum: [bicycle, css]}, {type: object, properties: {name: {enum: [bicycle, css]}}}]}
      else: {required: [sizes]}
    additionalProperties: false
    properties:
      decoder:
        description: "a decoder's name, module:Class, or a list of them"
        type: [string, array]
        minItems: 1
        items:
          description: "a decoder's name, or a mapping such as {name: matching, options: {correlated: true}}"
          type: [string, object]
          required: [name]
          additionalProperties: false
          properties:
            name: {description: "a decoder's name, or module:Class", type: string}
            options: {description: "a mapping such as {rounds: 5}", type: [object, "null"]}
      measure: {description: a measure's name, type: string}
      options: {description: "a mapping such as {rounds: 5}", type: [object, "null"]}
      code:
        description: "a code's name, such as rotated, or a mapping such as {name: bicycle, l: 6, ...}"
        type: [string, object]
        minLength: 1
        required: [name]
        properties:
          name: {description: a code's name, type: string, minLength: 1}
      noise:
        description: "a noise's name, or a mapping such as {name: phenomenological, rounds: 2L}"
        type: [string, object]
        minLength: 1
        required: [name]
        properties:
          name: {description: a noise's name, type: string, minLength: 1}
        additionalProperties: {description: "a number, a word, a multiple of L, or a table", type: [number, string, array, "null"]}
      model: {description: "a function, as module:function", type: string}
      circuits: {description: 'a pattern in quotes, such as "c/d={L},p={p}.stim"', type: string}
      rounds: {$ref: "#/$defs/by_size"}
      qudits: {$ref: "#/$defs/by_size"}
      max_failures:
        description: a whole number from 1 to 1e15
        type: [integer, "null"]
        minimum: 1
        maximum: 1e15
      max_size: {description: a whole number from 2 to 1e6, type: [integer, "null"], minimum: 2, maximum: 1e6}
      min_gap:
        description: a number such as 3, or a list such as [0, 2, 4]
        type: [array, "null"]
        minItems: 1
        items: {description: "a gap from 0 to 1000, as a natural logarithm of odds", type: number, minimum: 0, maximum: 1000}
      post_select: {description: "`true` or `false`", type: [boolean, "null"]}
      estimator: {description: "`direct` or `splitting`", enum: [direct, splitting]}
      runs: {description: a whole number from 1 to 1e5, type: [integer, "null"], minimum: 1, maximum: 1e5}
      dimensions:
        description: a list such as [2, 3, 5]
        type: array
        minItems: 1
        items: {description: a whole number from 2 up, type: integer, minimum: 2}
      sizes:
        description: a list such as [16, 32, 64]
        type: array
        minItems: 1
        items: {$ref: "#/$defs/count"}
      shots:
        description: one number, or a list with one for each size
        type: array
        minItems: 1
        items: {$ref: "#/$defs/shots"}
      p:
        description: "`auto`, or a list such as [0.08, 0.09]"
        type: [array, "null"]
        minItems: 1
        items: {description: "a fraction from 0 to 1, or `auto` alone", type: number, minimum: 0, maximum: 1}
