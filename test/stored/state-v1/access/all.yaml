version: 1
dimensions:
  - name: Cost Center
    manage: listed
    grants:
      - { groups: [Contractors], values: ["100"] }
rules:
  - name: No EMEA for contractors
    people: { groups: [Contractors] }
    never: { dimension: Region, values: [EMEA] }
