// A sortable, searchable table that holds one page of rows at a time.

const PAGE_ROWS = 12;

const lowerCaseNames = nodes.name.map((name) => name.toLowerCase());

function wordsOf(text) {
  const words = text.split(/[\s,;>→—–-]+/).filter((word) => !["", "to", "from"].includes(word));
  return words.length ? words : [text];
}

/**
 * How well a row's names match a search, from 0 for the best; −1 if they lack one of its words.
 * Whole names come before parts of names, and names in the search's order before the reverse.
 */
function matcher(text, words) {
  return (position, names) => {
    if (names.includes(text)) return 0;
    const place = (test) =>
      words.map((word) =>
        word === `#${position}` ? 0 : names.findIndex((name) => test(name, word)),
      );
    const partial = place((name, word) => name.includes(word));
    if (partial.includes(-1)) return -1;
    const whole = place((name, word) => name === word);
    const found = whole.includes(-1) ? partial : whole;
    return (found === whole ? 1 : 3) + found.some((at, i) => at < found[i - 1]);
  };
}

/**
 * `rows` are numbers in their first order, and `further` those that only a search brings up.
 * A search looks at the nodes `nodesIn(row, wordCount)`, at `ids[row]` and at `positionOf(row)`.
 * A column has a `title`, `show(row)` and `key(row)`; `text` marks one of labels.
 * `target(row)` is what a click picks, as [kind, index].
 */
class Table {
  static all = [];
  page = 0;
  query = "";
  sorting = null;
  further = [];
  positionOf = (row) => row;

  constructor(section, options) {
    Object.assign(this, options, { columns: options.columns.filter(Boolean) });
    this.sorted = this.found = this.rows;
    this.body = element("tbody", {});
    this.headers = this.columns.map((column) => {
      const button = element("button", { onclick: () => this.sortBy(column) }, column.title);
      return element("th", { scope: "col", className: column.text ? "text" : "" }, button);
    });
    const search = element("input", {
      type: "search",
      autocomplete: "off", // or Back would fill it in, and filter nothing
      placeholder: this.hint,
      ariaLabel: this.hint,
    });
    search.oninput = () => {
      this.query = search.value;
      this.filter();
    };
    this.count = element("span", { className: "detail", role: "status" });
    this.turners = [
      ["Previous", -1],
      ["Next", 1],
    ].map(([label, step]) =>
      element("button", { onclick: () => this.turnTo(this.page + step) }, label),
    );
    const table = element(
      "table",
      {},
      element("thead", {}, element("tr", {}, ...this.headers)),
      this.body,
    );
    section.querySelector(".bar").append(search);
    const parts = [
      element("div", { className: "rows" }, table),
      element(
        "div",
        { className: "bar pager" },
        this.count,
        element("div", { className: "switch" }, ...this.turners),
      ),
    ];
    section.append(...parts);
    section.hidden = false;
    this.parts = [search, ...parts];
    Table.all.push(this);
    this.turnTo(0);
    // Long labels or numbers get a row of the page to themselves. Set once, so paging moves nothing.
    table.style.width = "max-content";
    section.style.minWidth = `min(100%, ${table.offsetWidth + 4}px)`;
    table.style.width = "";
  }

  /** So that they can be made again with other figures. */
  static removeAll() {
    for (const table of Table.all.splice(0)) for (const part of table.parts) part.remove();
  }

  sortBy(column) {
    const first = column.text || column.rising ? 1 : -1;
    const sign = this.sorting?.column === column ? -this.sorting.sign : first;
    this.sorting = { column, sign };
    const keys = new Array(largest(this.rows) + 1);
    for (const row of this.rows) keys[row] = column.key(row);
    this.sorted = this.rows.toSorted((a, b) => sign * compare(keys[a], keys[b]));
    this.headers.forEach((header, i) => {
      header.ariaSort = this.columns[i] !== column ? null : sign > 0 ? "ascending" : "descending";
    });
    this.filter();
  }

  filter() {
    const text = this.query.trim().toLowerCase();
    if (text) {
      const words = wordsOf(text);
      const [match, ranks] = [matcher(text, words), [[], [], [], [], []]];
      for (const row of this.sorted.concat(this.further)) {
        const names = this.nodesIn(row, words.length).map((node) => lowerCaseNames[node]);
        if (this.ids?.[row]) names.push(this.ids[row].toLowerCase());
        ranks[match(this.positionOf(row), names)]?.push(row);
      }
      this.found = ranks.flat();
    } else {
      this.found = this.sorted;
    }
    this.turnTo(0);
  }

  turnTo(page) {
    this.page = page;
    const [start, total] = [page * PAGE_ROWS, this.found.length];
    this.shown = this.found.slice(start, start + PAGE_ROWS);
    this.body.replaceChildren(...this.shown.map((row) => this.render(row)));
    const stop = start + this.shown.length;
    const nothing = this.rows.length ? "Nothing matches" : "There are none";
    this.count.textContent = total
      ? `${grouped(start + 1)}–${grouped(stop)} of ${grouped(total)}`
      : nothing;
    this.turners[0].disabled = page === 0;
    this.turners[1].disabled = stop >= total;
    this.markPick();
  }

  render(row) {
    const cells = this.columns.map(({ title, show, text }) => {
      // The button is there for the keyboard: its click rises to the row.
      const content = text
        ? element("button", { className: "link", title: show(row) }, show(row))
        : show(row);
      const cell = element("td", { className: text ? "text" : "" }, content);
      cell.dataset.title = title;
      return cell;
    });
    const onclick = ({ currentTarget }) => {
      currentTarget.querySelector("button")?.focus({ preventScroll: true });
      pick(...this.target(row));
    };
    return element("tr", { onclick }, ...cells);
  }

  markPick() {
    this.shown.forEach((row, i) => {
      this.body.children[i].ariaCurrent = isPicked(...this.target(row)) ? "true" : null;
    });
  }
}
