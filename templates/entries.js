// Why a typed entry may not be readable. It knows nothing of the key, so it cannot tell right from wrong.
// It follows the grammar in grader/answers, and tests/cases/form-warnings.json holds the two together.
/* exported doubtAbout, inPlainCharacters */
const VOCABULARY = JSON.parse(decodeURIComponent("{{ vocabulary }}"));
const HEDGE = new RegExp(VOCABULARY.hedge, "i");
const NUMERAL = String.raw`(?:\d+\.?\d*|\.\d+)`;
const MISPLACED = "a number or a sign is missing or misplaced";
const ONE_ANSWER = "give just one answer";

// The digits of every script stand in order from zero.
function latinDigit(digit) {
  let zero = digit.codePointAt(0);
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero -= 1;
  return String((digit.codePointAt(0) - zero) % 10);
}

function inPlainCharacters(typed) {
  const translated = (text) => Array.from(text, (character) => VOCABULARY.characters[character] ?? character).join("");
  const text = typed
    .replace(/\p{Cf}/gu, "")
    .replace(/[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/g, "^($&)")
    .replace(/[¼-¾⅐-⅞]/g, "($&)")
    .replace(/(?<![\d.])0·(?=\d)/g, "0.");
  return translated(translated(text).normalize("NFKC")).replace(/\p{Nd}/gu, latinDigit);
}

function withoutHabitsOfPrograms(text) {
  return text
    .replace(/^'/, "")
    .replace(/\*\*/g, "^")
    .replace(/\.(?=[*/^])/g, "")
    .replace(/\b(np|numpy|sp|sympy|math)\.log\b|\bLog(?=\[)/g, "ln")
    .replace(/\b(np|numpy|sp|sympy|math)\./g, "")
    .replace(/`[\d.]*/g, "")
    .replace(/\*\^/g, "e")
    .replace(/\bpi\(\)/gi, "pi")
    .replace(/(?<![\w)\]])_(?=[a-z])/gi, "")
    .replace(/\s+/g, " ");
}

function isSpeltWith(word, known) {
  const reached = [true];
  for (let at = 0; at < word.length; at++) {
    if (!reached[at]) continue;
    for (const piece of known.filter((spelling) => word.startsWith(spelling, at))) reached[at + piece.length] = true;
  }
  return Boolean(reached[word.length]);
}

function isRemark(text, units) {
  const prose = text.replace(new RegExp(VOCABULARY.harmlessNumber, "gi"), "some note");
  const words = prose.match(/\p{L}+/gu) ?? [];
  const hasUnit = words.some((word) => units.includes(word) && !["in", "bar", "min", "strain"].includes(word));
  if (hasUnit || HEDGE.test(prose) || new RegExp(VOCABULARY.change, "i").test(prose)) return false;
  const known = new RegExp(`^(${VOCABULARY.remarkStart}|${VOCABULARY.roughly})$`, "i");
  return words.filter((word) => word.length > 1).length > 1 || words.some((word) => known.test(word));
}

function withoutRemarks(text, units) {
  const trailing = new RegExp(String.raw`(?<=\d.*),? (?:- )?((?:${VOCABULARY.remarkStart})\b.*)$`, "i");
  const dropped = (whole, remark) => (isRemark(remark, units) ? "" : whole);
  return text.replace(/ \((\p{L}{3}[^()]*|\p{L}{2} [^()]*|\d ?[sd][^()]*)\)/gu, dropped).replace(trailing, dropped);
}

function withoutDirections(text, directions) {
  const ways = directions.map((name) => VOCABULARY.directions[name]).join("|") || "(?!)";
  const said = new RegExp(String.raw`,? ?\(?(?<![a-z])(?:acting )?(?:${ways})(?![a-z])\.?\)?(?: by| of)?`, "gi");
  const rest = text.replace(said, "");
  return directions.includes("tension") ? rest.replace(/ ?\([TC]\)$| [TC]$/, "") : rest;
}

// Each token is a kind and a text. The kinds are number, symbol, function, unit, word and sign.
function tokensOf(text, kindOfWord) {
  const token = new RegExp(String.raw`(${NUMERAL}(?:e[-+]?\d+)?)|(sqrt(?=\d)|π|\p{L}[\p{L}\d]*|[√∛°%"])|\S`, "giu");
  return Array.from(text.matchAll(token), ({ 0: spelling, 1: number, 2: word, index }) => {
    const following = text.slice(index + spelling.length).trimStart()[0] ?? "";
    const isSpaced = text[index - 1] === " ";
    if (word) return { kind: kindOfWord(word, following), text: word, isSpaced };
    return { kind: number ? "number" : "sign", text: spelling, isSpaced };
  });
}

function isFunction(word, following) {
  const name = word.toLowerCase();
  return VOCABULARY.functions.includes(name) && (/[([{]/.test(following) || !VOCABULARY.needBrackets.includes(name));
}

// Checks that values and signs take turns.
function doubtAboutOrder(tokens) {
  let previous = { kind: "sign", text: "(" };
  const endsValue = () => (previous.kind === "sign" ? ")]}".includes(previous.text) : previous.kind !== "function");
  for (const token of tokens) {
    if (token.kind === "number" && endsValue() && (previous.kind !== "sign" || token.isSpaced)) return "it has two numbers";
    if (token.kind === "sign" && !"([{+-".includes(token.text)) {
      if (",;".includes(token.text) && endsValue()) return "it has two numbers";
      const isPowerOfFunction = token.text === "^" && previous.kind === "function";
      if (!"*×/^)]}".includes(token.text) || !(endsValue() || isPowerOfFunction)) return MISPLACED;
    }
    previous = token;
  }
  return endsValue() ? "" : MISPLACED;
}

function isUnit(word, units, part) {
  const letters = word.replace(/[1-4]$/, "").replace("μ", "µ");
  if (part.isBare) return /^(%|°|deg|rad)/.test(letters);
  if (letters === '"' || (letters === "k" && part.hasKips)) return true;
  // A lone letter in the wrong case is read only as the unit that is asked, so the k of `1.3k` is not.
  if (letters.length === 1) return units.includes(letters) || (part.unit ?? "").split(/\W/).includes(letters.toUpperCase());
  return letters !== "mPa" && isSpeltWith(letters.toLowerCase(), units.map((unit) => unit.toLowerCase()));
}

// Text that the grammar refuses because it has two readings.
const UNCLEAR_NUMBERS = [
  [/^-?[1-9]\d{0,2},\d{3}(?![\d.,])/, "its comma may mark thousands or decimals"],
  [/[*×]10([1-9](?![\d.,])|e)|\.10\^|^-?\d\.\d+\^\(?-\d+\)?$|(?<![\d.])\d+ ?e\^/i, "write its power of ten like 2.5e4"],
  [/^\([\d.,]+\)(?! ?[-+*×/^(\d])/, "a number in round brackets may be meant as negative"],
  [/\blog ?\(/, "write ln or log10"],
  [/\b(sin|cos|tan) ?\(?([7-9]|\d\d+)(\.\d*)?(\)|$)/, "its angle may be in degrees or in radians"],
  [/\/ ?0(?![\d.,])|\de\+?(?!100\b)[1-9]\d\d/i, "it has no finite value"],
  [/\d [-+][\d.]/, "it has two numbers"],
];

function withPlainNumerals(text) {
  return text
    .replace(/(\d+) ?° ?\d\d? ?'( ?[\d.]+ ?")?/, "$1°")
    .replace(/(?<=\d)[ '_](?=\d{3}(?!\d))/g, "")
    .replace(/\d{1,3}([.,])\d{3}(\1\d{3})+|\d{1,3},\d{3}(?=\.)|\d{1,3}\.\d{3}(?=,)/g, (groups) => groups.replace(/\D/g, ""))
    .replace(/\b(pow|power|rational)\(([^,]*),/gi, "($2^")
    .replace(/(?<=\d),(?=\d)/g, ".")
    .replace(/(?<=\d) ?e\^? ?\(([-+]?\d+)\)|(?<=\d) ?e\^? ?([-+]?) ?(?=\d)/gi, "e$1$2")
    .replace(/ 1\/(?=\(?\p{L})|(?<=\p{L})[-.](?=\p{L})/gu, "/");
}

function doubtAboutNumber(typed, units, part) {
  const roughly = new RegExp(`^(${VOCABULARY.roughly}|~)\\.? ?`, "i");
  const text = typed.replace(roughly, "").replace(/(?<=[\w)] ?)(?<![a-z])x ?(?=[\d(])/gi, "×").replace(/× /g, "×");
  const [, low, high] = new RegExp(`^(${NUMERAL})[a-z ]*- ?(${NUMERAL})[a-z ]*$`, "i").exec(text) ?? [];
  if (!/\de-/i.test(text) && Number(low) < Number(high) && Number(high) <= 3 * Number(low)) return ONE_ANSWER;
  const unclear = UNCLEAR_NUMBERS.find(([pattern]) => pattern.test(text));
  if (unclear) return unclear[1];
  const tokens = tokensOf(withPlainNumerals(text), (word, following) => {
    if (isFunction(word, following)) return "function";
    if (/^(pi|π)$/i.test(word) || (word === "e" && following === "^")) return "symbol";
    return isUnit(word, units, part) ? "unit" : "word";
  });
  if (!tokens.some(({ kind }) => kind === "number" || kind === "symbol")) return "it has no number";
  const odd = tokens.find(({ kind }) => kind === "word");
  if (odd) return part.isBare ? "this question has no units" : `“${odd.text}” may not be known as a unit`;
  return tokens[0].kind === "unit" ? MISPLACED : doubtAboutOrder(tokens);
}

function doubtAboutFormula(typed, symbols) {
  const text = typed
    .replace(/\p{Script=Greek}/gu, (letter) => VOCABULARY.greek[letter] ?? letter)
    .replace(/d\^?\(?\d?\)?([a-z])\/dx(\^\(?\d\)?)?/gi, "$1")
    .replace(/\|([^|]+)\|/g, " abs($1)")
    .replace(/(?<=\p{L})\.(?=\p{L})/gu, "*")
    .replace(/ (rad\/s|k?N\/mm?|kg|W\/K)$|_/g, "")
    .replace(/'/g, "prime")
    .replace(/(sqrt|sin|cos|tan)(?=\d)/g, "$1 ");
  const tokens = tokensOf(text, (word, following) => {
    if (isFunction(word, following) || (/(sqrt|sin|cos|tan)$/.test(word) && isSpeltWith(word, symbols))) return "function";
    return isSpeltWith(word, symbols) || (word === "e" && following === "^") ? "symbol" : "word";
  });
  const odd = tokens.find(({ kind }) => kind === "word");
  if (odd) return `“${odd.text}” has a symbol that is not in this question`;
  if (/\/[\d.]*\p{L}[\p{L}\d]* \p{L}|^-?\d+\/\d+\p{L}|\p{L}\/\d+\(/u.test(text)) return "it is unclear what is below the line";
  if (/√[\d.]+\p{L}|√\p{L}+\/\p{L}/u.test(text)) return "it is unclear how much is under its root";
  return doubtAboutOrder(tokens);
}

// The two halves of a value that is said again in another unit or form, as in `20 rad/s (3.18 Hz)`.
function restated(text) {
  const [, first, bracketed, spoken] = /^(.*[^-+*×/^ ])(?: \((?:or |= ?)?(-?[\d.][^()+]*)\)|,? (?:or|i\.e\.) (.*))$/.exec(text) ?? [];
  if (!first) return null;
  const halves = [first, bracketed ?? spoken];
  const [form, otherForm] = halves.map((half) => half.replace(new RegExp(`-?${NUMERAL}(e[-+]?\\d+)?`, "gi"), "0").replace(/ /g, ""));
  // Two numbers that differ only in that one has a unit are two guesses.
  const lacksUnit = [form, otherForm].includes("0") && /^0\p{L}\D*$/u.test(form.length > 1 ? form : otherForm);
  return { halves, isOneValue: form !== otherForm && !lacksUnit };
}

// `symbols` is empty where a number is asked. `part` is what grader/answers/vocabulary.py says of the part.
function doubtAbout(typed, symbols, units, part = {}) {
  if (/\d[¼-¾⅐-⅞]/.test(typed)) return "write it like 3/2 or 1.5";
  let text = withoutHabitsOfPrograms(inPlainCharacters(typed)).trim();
  // A blank needs no warning. LaTeX and Mathematica's quantities are read, but are not checked here.
  if (/^([-_ ]*|n[/.]?a\.?)$|[\\$]|[_^]\{|Quantity/i.test(text)) return "";
  if (text.split(/[([{]/).length !== text.split(/[)\]}]/).length) return "a bracket has no partner";
  if (!symbols.length) text = withoutDirections(text, part.directions ?? Object.keys(VOCABULARY.directions));
  text = withoutRemarks(text, units).replace(/[.,;]+$/, "");
  const twice = symbols.length ? null : restated(text);
  if (twice && !twice.isOneValue) return ONE_ANSWER;
  if (twice) return twice.halves.map((half) => doubtAbout(half, symbols, units, part)).find(Boolean) ?? "";
  if (HEDGE.test(text) || /\+\/?-/.test(text)) return ONE_ANSWER;
  const value = text.replace(/^.*(=|\p{L}[\d ]*:| is )/u, "").trim();
  return symbols.length ? doubtAboutFormula(value, symbols) : doubtAboutNumber(value, units, part);
}
