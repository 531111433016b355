import { expect, test } from "vitest";
import { userMapIn } from "../../src/portal/user-map.js";

test.each([
  [{ user_map: "Y" }, true],
  [{ user_map: "N" }, false],
  [{ user_map: 77 }, true],
  [{ user_map_dataset_id: "77" }, true],
  [{ user_map_dataset_id: null }, false],
  [{ user_map_id: 0 }, false],
  [{ user_map_id: -1 }, false],
  [{ userMap: { id: 77, name: "No-show stores" } }, true],
  [{ use_user_map_ind: "N", user_map_id: 77 }, true],
  [{ has_access_map_ind: "Has Access Map" }, true],
  [{ has_access_map_ind: "No Access Map" }, false],
  [{ has_access_map_ind: "user has access to all rows" }, false],
  [{ has_access_map_ind: "user has access to only specific rows" }, true],
  [{ access_map_status: "inactive" }, false],
  [{ security_type: "user map" }, true],
  [{ security_type: "manual" }, undefined],
  [{ user_map_id: null, user_map_column: "login" }, false],
  [{ name: "User Map", description: "fed by a user map", map_type: "US states" }, undefined],
])("a dimension with %j has a user map: %s", (row, expected) => {
  expect(userMapIn({ id: 1, ...row })).toBe(expected);
});
