const PAGE_SIZE = 100;

export async function allPages(call, path, filters = {}) {
  const items = [];
  for (let page = 1; ; page++) {
    const some = await call("GET", `${path}?${new URLSearchParams({ ...filters, per_page: PAGE_SIZE, page })}`);
    items.push(...some);
    if (some.length < PAGE_SIZE) return items;
  }
}
