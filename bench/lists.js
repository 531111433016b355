/** What a plan with no changes reads. */
export const LISTS = [
  "/api/dimension",
  "/api/user_group",
  "/api/user",
  "/api/dimension_value",
  "/api/group_dimension",
  "/api/group_dimension_value",
  "/api/user_dimension",
  "/api/user_dimension_value",
];

/** To name the people behind a change takes this one too. */
export const MEMBERS = "/api/user_group_member";
