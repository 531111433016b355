# yaml-language-server: $schema=../../schema/manifest.schema.json
version: 1
rules:
  - name: Contractors stay out of EMEA
    people: { groups: [Contractors] }
    never: { dimension: Region, values: [EMEA] }
  - name: Finance sees every region
    people: { groups: [Finance] }
    always: { dimension: Region, scope: all }

# The sandbox does not tell which value lies under which, and a real portal may not either.
hierarchy:
  - dimension: Country
    parent: Region
    values:
      EMEA: [Austria, France, Germany, Switzerland, United Kingdom]
      APAC: [Australia, India, Japan]
      LATAM: [Brazil, Mexico]
      North America: [Canada, United States]
  - dimension: City
    parent: Country
    values:
      Australia: [Sydney]
      Austria: [Vienna]
      Brazil: [São Paulo]
      Canada: [Toronto, Vancouver]
      France: [Lyon, Paris]
      Germany: [Berlin, Hamburg, Munich]
      India: [Mumbai]
      Japan: [Osaka, Tokyo]
      Mexico: [Mexico City]
      Switzerland: [Geneva, Zürich]
      United Kingdom: [London]
      United States: [New York, { key: springfield-il }, { key: springfield-ma }]
