// Sphinx's usual scores, with a bonus for the pages that newcomers need, and for words in a title.
var Scorer = {
  score: ([page, title, , , score]) => {
    const query = new URLSearchParams(location.search).get("q") ?? "";
    const words = query.toLowerCase().match(/\w{4,}/g) ?? [];
    score += 3 * words.filter((word) => title.toLowerCase().includes(word)).length;
    if (page === "docs/choosing-a-method") return score + 6;
    if (page === "docs/getting-started" || page.startsWith("docs/guides/")) return score + 4;
    return score;
  },
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
