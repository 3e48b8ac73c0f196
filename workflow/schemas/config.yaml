$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of one run. config/README.md explains how they are layered.

# Anchors rather than $ref, so that the loader can follow the types when it reads numbers.
$defs:
  name: &name
    description: letters, digits and _ . + -
    type: string
    pattern: '^[A-Za-z0-9][A-Za-z0-9_.+-]*$'
  network: &network
    description: a name under 'networks', or Group/name of a SuiteSparse matrix
    type: string
    pattern: '^([A-Za-z0-9][A-Za-z0-9_.+-]*/)?[A-Za-z0-9][A-Za-z0-9_.+-]*$'
  networks: &networks {type: array, minItems: 1, items: *network}
  measure: &measure {enum: [katz, pagerank]}
  scenarios: &scenarios {type: array, minItems: 1, items: *name}
  fraction: &fraction
    description: the share of the nodes whose scores change, in (0, 1]
    type: number
    exclusiveMinimum: 0
    maximum: 1
  fractions: &fractions {type: array, minItems: 1, items: *fraction}
  beta: &beta
    description: β in (0, 1], the weight of ‖Δ‖_F² against Σ|Δ|
    type: number
    exclusiveMinimum: 0
    maximum: 1
  betas: &betas {type: array, minItems: 1, items: *beta}
  tau: &tau {description: τ = (1 − β)/β ≥ 0, type: number, minimum: 0}
  proper: &proper
    description: a number in (0, 1)
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
  positive: &positive {type: number, exclusiveMinimum: 0}
  node_number: &node {description: "a node's number, from 1", type: integer, minimum: 1}
  nodes: &who
    description: >-
      a node's label in its file or else its number from 1, "rank:N" for today's Nth, a list of
      these, or "file:PATH" for the nodes of a table
    type: [string, integer, array]
    minItems: 1
    items: {type: [string, integer]}
  address: &address {description: an http or https address, type: string, pattern: '^https?://[^/]'}
  # With `nodes`, these are the kinds of the library's options. The loader gives a plan a key for each
  # field of LinkOptions, in solver/enforce_centrality/options/links.py.
  switch: {type: boolean}
  count: &edit_count {description: a number of edits from 1, type: integer, minimum: 1}
  number: {<<: *positive, description: a positive number}
  node: {description: one node, type: [string, integer]}
  pairs: {description: a table of pairs, type: string}
  edit_costs: {description: a table of pairs and the cost of editing each, type: string}
  edit_kinds: {type: array, minItems: 1, items: {enum: [add, remove, rewire]}}
  edits: {description: "a table of edits that are decided, such as a plan.csv", type: string}

type: object
additionalProperties: false
required: [run, cache, download, alpha, tol, networks]
properties:
  run: *name
  title: {description: the heading of the report, type: string}
  mirror: {description: a folder of Group/name.mat files to read instead of downloading, type: string}
  cache: {description: the folder in which all runs keep their downloads, type: string}
  download:
    type: object
    additionalProperties: false
    required: [collection, timeout, attempts]
    properties:
      collection: *address
      timeout: {<<: *positive, description: the seconds of silence after which an attempt ends}
      attempts: {type: integer, minimum: 1, maximum: 10}
  alpha:
    description: α for the tables, the heat maps, the solver comparison and the goals
    type: object
    additionalProperties: false
    required: [katz_times_radius, pagerank]
    properties:
      katz_times_radius: {<<: *proper, description: "αρ(A) for Katz, in (0, 1)"}
      pagerank: *proper
  tol: {<<: *proper, description: "the largest error and gap of a solved cell, in (0, 1)"}

  networks:
    description: where each network comes from, by name
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      additionalProperties: false
      dependentRequired:
        url: [collection]
        fingerprint: [collection]
        undirected: [file]
        site: [file]
        options: [file]
      properties:
        collection:
          description: Group/name in the SuiteSparse collection, the mirror and the cache
          type: string
          pattern: '^[A-Za-z0-9][A-Za-z0-9_.+-]*/[A-Za-z0-9][A-Za-z0-9_.+-]*$'
        url: {<<: *address, description: the address of a .mat file that the collection lacks}
        fingerprint:
          description: the 32 hexadecimal digits that the network's log prints
          type: string
          pattern: '^[0-9a-f]{32}$'
        file: {description: a file in any format that read_network takes, type: string}
        undirected: {description: whether each edge of the file goes both ways, type: boolean}
        site:
          description: whether to read the file as a site; addresses with fragments or nofollow links need it
          type: boolean
        options:
          description: further keywords of read_network, for a file whose error asks for one
          type: object
          additionalProperties: false
          properties:
            directed: {type: boolean}
            weight: {description: "a column or attribute, or false for none", type: [string, integer, boolean]}
            columns: {type: array, items: {type: [string, integer]}}
            delimiter: {type: string}
            header: {type: boolean}
            matrix: {type: boolean}
            decimal: {type: string}
            encoding: {type: string}
            comments: {type: boolean}
        generator: {enum: [karate, les_miserables, mesh, scale_free, wide_weights]}
        kind: {description: the type of graph for the dataset table, type: string}
        entries: {description: the number of nonzeros; it sizes the jobs, type: integer, minimum: 1}
        katz_alpha: {<<: *positive, description: "α for Katz, which an acyclic network needs"}

  scenarios:
    description: targets of your own, by name
    type: object
    propertyNames: *name
    additionalProperties:
      description: either a file or a function
      type: object
      additionalProperties: false
      minProperties: 1
      maxProperties: 1
      properties:
        file:
          description: a table of nodes and their scores; {network} and {measure} are filled in
          type: string
        function:
          description: file.py:name, a function of the network and today's scores
          type: string
          pattern: '^.+:[^\W\d]\w*$'

  tables:
    description: the result tables, one cell for each combination, solved by PS-IPM
    type: object
    additionalProperties: false
    required: [networks, measures, scenarios]
    properties:
      networks: *networks
      measures: {type: array, minItems: 1, items: *measure}
      scenarios: *scenarios
      fractions: *fractions
      taus: {type: array, items: *tau}
      betas: {type: array, items: *beta}
  heatmaps:
    description: the heat maps of Katz, under S1 unless scenarios are given
    type: object
    additionalProperties: false
    required: [networks, betas]
    properties:
      networks: *networks
      scenarios: *scenarios
      fractions: *fractions
      betas: *betas
  sioux_falls:
    description: Katz on a small network, drawn on its coordinates
    type: object
    additionalProperties: false
    required: [network, betas, copies]
    properties:
      network: *network
      betas: *betas
      copies:
        description: pairs of nodes, of which the first is to get the score of the second
        type: array
        minItems: 1
        items: {type: array, minItems: 2, maxItems: 2, items: *node}
  tsdp:
    description: PageRank beside the linear programs of Gillis and Van Dooren
    type: object
    additionalProperties: false
    required: [network, alpha, beta, nodes, factor]
    properties:
      network: *network
      alpha: *proper
      beta: *beta
      nodes: {type: array, minItems: 1, items: *node}
      factor: {<<: *positive, description: what the scores of those nodes are multiplied by}
  solvers:
    description: PS-IPM beside general QP solvers
    type: object
    additionalProperties: false
    required: [networks, measure, scenario, fraction, taus, time_limit]
    properties:
      networks: *networks
      measure: *measure
      scenario: {enum: [S1, S2, S2-index]}
      fraction: *fraction
      taus: {type: array, minItems: 1, items: *tau}
      time_limit: {<<: *positive, description: the seconds that one solve may take}
  precision:
    description: the error that PS-IPM reaches at each tolerance, in double and extended precision
    type: object
    additionalProperties: false
    required: [network, betas, tolerances, digits, pagerank_alpha]
    properties:
      network: *network
      betas: *betas
      tolerances: {type: array, minItems: 1, items: *proper}
      digits: {description: the decimal digits of extended precision, type: integer, minimum: 17}
      pagerank_alpha: *proper
  theory:
    description: the feasible constructions and the lower bounds beside the optimum
    type: object
    additionalProperties: false
    required: [networks]
    properties:
      networks: *networks
  goals:
    description: changes of weights that meet a goal, and plans of whole links, one job for each
    type: object
    additionalProperties: false
    required: [networks, measure]
    properties:
      networks: *networks
      measure: *measure
      betas: *betas
      wanted:
        description: at least one goal, each under a name for its files
        type: object
        minProperties: 1
        propertyNames: *name
        additionalProperties: &goal
          type: object
          additionalProperties: false
          required: [kind]
          properties: &goal_keys
            kind: {enum: [at_least, at_most, exactly, above, top, outside_top, cap]}
            who: *who
            other: *who
            score: {<<: *positive, description: a positive score}
            times: {<<: *positive, description: a positive multiple of today's score}
            k: {description: a rank from 1, type: integer, minimum: 1}
      plans:
        description: at least one request for whole links, each under a name for its files
        type: object
        minProperties: 1
        propertyNames: *name
        additionalProperties:
          type: object
          additionalProperties: false
          required: [wanted]
          dependentRequired: {min_similarity: [similar]}
          properties:
            wanted:
              description: a list of the goals that the plan is to meet together
              type: array
              minItems: 1
              items:
                <<: *goal
                properties:
                  <<: *goal_keys
                  kind:
                    enum:
                      [at_least, at_most, exactly, above, top, outside_top, cap, floor, maximize, minimize,
                       lift]
                  who:
                    <<: *who
                    description: a node, a list of nodes, "file:PATH", or nodes with their priorities
                    type: [string, integer, array, object]
                    minProperties: 1
                    additionalProperties: *positive
            budget:
              description: the most edits or their highest cost, or a list with a job for each
              type: [number, array]
              exclusiveMinimum: 0
              minItems: 1
              items: *positive
            per_node:
              description: a number of edits from 1, or a list of them with a job for each
              type: [integer, array]
              minimum: 1
              minItems: 1
              items: *edit_count
            similar: {description: a table of nodes and their vectors, type: string}
            min_similarity: {description: a cosine from -1 to 1, type: number, minimum: -1, maximum: 1}
