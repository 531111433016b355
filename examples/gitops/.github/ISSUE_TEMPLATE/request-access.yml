name: Request access
description: Ask for access to data in the portal. Someone else has to approve it.
title: Access request
# dimsync finds each answer by its label, so keep the labels as they are.
body:
  - type: input
    id: who
    attributes:
      label: Who needs access
      description: 'Portal usernames, with commas between them. For a group, write "group:" and its name.'
    validations: { required: true }
  - type: input
    id: dimension
    attributes:
      label: Dimension
      description: 'Such as Store or Region.'
    validations: { required: true }
  - type: input
    id: values
    attributes:
      label: Values
      description: 'Such as Store 12. Put a semicolon between several, or write "all values".'
    validations: { required: true }
  - type: input
    id: why
    attributes:
      label: Why
      description: 'A ticket or a sentence. It is kept with the grant.'
    validations: { required: true }
  - type: input
    id: duration
    attributes:
      label: For how long
      description: 'Such as "2 weeks" or "90 days", the day on which it ends, as 2027-03-31, or "permanent".'
    validations: { required: true }
