// Why a typed entry may not be readable. It knows nothing of the key, so it cannot tell right from wrong.
const GREEK = { ρ: "rho", ω: "omega", θ: "theta", ν: "nu", ξ: "xi", η: "eta", α: "alpha", β: "beta", λ: "lambda", φ: "phi", π: "pi", "√": "sqrt", "∞": "inf" };
const DIRECTIONS = /\b(up|down|left|right|in|out)(wards?)?\b|\b(to|the|tension|tensile|compressi\w+|sagging|hogging|a?c?cw|(anti|counter)?[- ]?clockwise|T)\b/gi;

function isSpeltWith(word, known) {
  const reached = [true];
  for (let at = 0; at < word.length; at++) {
    for (const each of reached[at] ? known : []) if (word.startsWith(each, at)) reached[at + each.length] = true;
  }
  return Boolean(reached[word.length]);
}

function doubtAbout(typed, symbols, units) {
  let text = typed.replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+/g, "^$&").normalize("NFKC").replace(/[−–—]/g, "-").trim();
  if (/^(-*|n\/?a)$/i.test(text)) return "";
  text = text.replace(/[ρωθνξηαβλφπ√∞]/g, (letter) => GREEK[letter]).replace(/^.*=/, "").trim();
  if (/\?|±|\S ?\+\/?- ?\d|\b(or|maybe)\b|^[\d.]+ ?- ?[\d.]+$/i.test(text)) return "give just one answer";
  // LaTeX, and words round a number, are read.
  if (text.includes("\\")) return "";
  if (!symbols.length) text = text.replace(/^(about|approx\.?|~) ?| \(\p{L}+( \p{L}+)+\)$/giu, "");
  if (/\/ ?0(?![\d.,])|\d[eE]\+?\d{3}/.test(text)) return "it has no finite value";
  if (text.split(/[([{]/).length !== text.split(/[)\]}]/).length) return "a bracket has no partner";
  if (/[-+*/^×(]$|^[*/^×]|[-+/^] ?[*/^]|\d\.\d*\.\d|\d[eE][-+]?$|^$/.test(text)) return "a number or a sign is missing or misplaced";
  const rest = text.replace(/(?<=[\d.])[eE](?=[-+]?\d)|(?<=[\d)] ?)[xX](?= ?10)/g, " ");
  if (symbols.length) {
    const words = rest.replace(/d\^?\d?([a-z])\/dx(\^?\d)?/gi, "$1").replace(/_/g, "").replace(/'/g, "prime").match(/\p{L}[\p{L}\d]*/gu) ?? [];
    const odd = words.find((word) => !isSpeltWith(word, [...symbols, ..."0123456789"]));
    return odd ? `“${odd}” has a symbol that is not in this question` : "";
  }
  if (!/\d|pi/.test(text)) return "it has no number";
  if (/[\d.]( +(?!\d{3}(\D|$))| ?[;|] ?-?)[\d.]/.test(text)) return "it has two numbers";
  if (/^-?[1-9]\d{0,2},\d{3}(?![\d.,])/.test(text)) return "its comma may mark thousands or decimals";
  const known = [...units, "sqrt", "pi", "sin", "cos", "μ"].map((each) => each.toLowerCase());
  const odd = (rest.replace(DIRECTIONS, " ").match(/\p{L}+/gu) ?? []).find((word) => !isSpeltWith(word.toLowerCase(), known));
  return odd ? `“${odd}” may not be known as a unit` : "";
}
