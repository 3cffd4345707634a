// Judges a typed answer, step for step as lib/vibrolab/teaching/exercises.py and answers/kinds.py do.
// Values, tolerances and words all come from there. An answer is a list of numbers, or of words.
"use strict";

const Judge = (() => {
  const { words, unit_factors: unitFactors } = VIBROLAB_CHECKER;
  const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

  const right = (message = "") => ({ status: "right", message });
  const wrong = (message) => ({ status: "wrong", message });
  const unread = (message) => ({ status: "not tried yet", message });
  const say = (name, ...values) => words[name].replace(/\{\}/g, () => values.shift());
  const hasWords = (values) => values.some((value) => typeof value === "string");
  const plain = (word) => String(word).trim().toLowerCase().replace(/[\s_]+/g, " ");
  const scaled = (values, factor) => values.map((value) => value * factor);

  /** A number, or a quotient of two such as 2/9. Anything else stays a word. */
  function entry(text) {
    const parts = text.replace(/(?<=\d)_(?=\d)/g, "").split("/");
    if (parts.length > 2 || !parts.every((part) => NUMBER.test(part))) return text.replace(/^["'“‘]|["'”’]$/g, "");
    return parts.length === 2 ? Number(parts[0]) / Number(parts[1]) : Number(parts[0]);
  }

  /** The entries of "[1.5, −2e3]", with or without its brackets, and with the unit that was asked for or none. */
  function read(text, unit) {
    const tidy = text
      .replace(/\s*[×x*·]\s*10(?:\^|\*\*|(?=[⁻⁰¹²³⁴-⁹]))/g, "e")
      .normalize("NFKC")
      .replace(/[−–]/g, "-")
      .replace(/\s*\/\s*/g, "/")
      .replace(/\.\s*$/, "");
    const bare = (part) => {
      const number = part.slice(0, part.length - unit.length);
      return part.endsWith(unit) && /(^|\d)$/.test(number) ? number : part;
    };
    const parts = tidy.split(/[\s,;()[\]]+/).map(bare);
    return parts.filter((part) => !["", "and", "to"].includes(part)).map(entry);
  }

  function agree(given, wanted, rtol) {
    if (given.length !== wanted.length) return false;
    if (hasWords(wanted)) return given.every((mine, i) => typeof mine === "string" && plain(mine) === plain(wanted[i]));
    const roomAtZero = 1e-6 * Math.max(0, ...wanted.map(Math.abs)) + 1e-12;
    return given.every((mine, i) => {
      const room = rtol * Math.abs(wanted[i]) + (wanted[i] === 0 ? roomAtZero : 0);
      return Number.isFinite(mine) && Math.abs(mine - wanted[i]) <= room;
    });
  }

  /** To so many digits, a tie going to the even one as in Python. */
  function rounded(value, digits) {
    const [mantissa, exponent] = value.toExponential(60).split("e");
    const kept = mantissa.slice(0, mantissa.indexOf(".") + digits);
    const isTie = /^50*$/.test(mantissa.slice(kept.length));
    return isTie && /[02468]$/.test(kept) ? Number(`${kept}e${exponent}`) : Number(value.toPrecision(digits));
  }

  function isRounded(given, wanted, rtol) {
    const digits = Array.from({ length: 14 }, (_, i) => i + 2);
    return given.every((mine, i) => agree([mine], [wanted[i]], rtol) || digits.some((n) => rounded(wanted[i], n) === mine));
  }

  function diagnosis(given, { expected, rtol }) {
    if (given.length !== expected.length) return say("count", expected.length, given.length);
    if (agree([...given].reverse(), expected, rtol)) return say("reversed");
    const places = [...given.keys()].filter((i) => !agree([given[i]], [expected[i]], rtol));
    if (!hasWords(expected)) {
      if (isRounded(given, expected, rtol)) return say("rounded");
      if (rtol < 1e-4 && agree(given, expected, 1e-3)) return say("imprecise");
      const [mine, wanted] = [given, expected].map((values) => places.map((i) => values[i]));
      for (const [factor, cause] of unitFactors) {
        const isOff = [factor, 1 / factor].some((scale) => agree(mine, scaled(wanted, scale), rtol));
        if (places.length && isOff) return say("units", cause);
      }
    }
    if (places.length && places.length < given.length) return say("entries", places.map((i) => i + 1).join(" and "));
    return say("again");
  }

  function general(given, exercise) {
    if (agree(given, exercise.expected, exercise.rtol)) return right();
    for (const [why, slip] of [...exercise.slips, ...exercise.usual_slips]) {
      if (agree(given, slip, exercise.rtol)) return wrong(why);
    }
    return wrong(diagnosis(given, exercise));
  }

  // Each special kind gives its own verdict, or none if the general one is to stand.
  const kinds = {
    Exercise: () => null,

    Between([value], { low, high, near, expected, ...texts }) {
      if (low <= value && value <= high) return right(value > expected[0] ? texts.remark : "");
      if (low - near <= value && value <= high + near) return wrong(value < low ? texts.too_low : texts.too_high);
      return null;
    },

    Arrows(given, { expected, rtol, slips }) {
      const pairs = [...given.keys()].filter((i) => i % 2 === 0);
      const sizes = (mine, known) => pairs.map((i) => Math.abs(mine[i] - known[i]) <= rtol * known[i]);
      const apart = (a, b) => Math.abs(((((a - b + 180) % 360) + 360) % 360) - 180);
      const angles = (mine, known) => pairs.map((i) => apart(mine[i + 1], known[i + 1]) <= 1);
      const same = (known) => [...sizes(given, known), ...angles(given, known)].every(Boolean);
      if (same(expected)) return right();
      for (const [why, slip] of slips) if (same(slip)) return wrong(why);
      if (!sizes(given, expected).every(Boolean)) return wrong(say("size"));
      if (angles(given, expected.map((value) => value + 180)).some(Boolean)) return wrong(say("opposite"));
      if (angles(scaled(given, 180 / Math.PI), expected).every(Boolean)) return wrong(say("radians"));
      return wrong(say("angle"));
    },

    MixedPair(given, { expected, rtol }) {
      const between = given.every((value) => Math.min(...expected) < value && value < Math.max(...expected));
      const sum = ([a, b]) => [a ** -2 + b ** -2];
      const rising = [...given].sort((a, b) => a - b);
      const unmixed = between && agree(sum(given), sum(expected), rtol) && !agree(rising, expected, rtol);
      return unmixed ? wrong(say("unmixed")) : null;
    },
  };

  function check(text, exercise) {
    const given = read(text, exercise.unit);
    if (!given.length) return unread("Type your answer into the box.");
    if (hasWords(given) && !hasWords(exercise.expected)) {
      return unread("That is text. Give numbers only, such as 12.5, 1.25e4 or 2/9, with no unit.");
    }
    const fits = given.length === exercise.expected.length;
    if (given.length > exercise.expected.length && /\d,\d|\d\s\d{3}(?![\d.])/.test(text)) {
      return unread("A comma or a space parts two values. Write 1250.5: a point for decimals, and nothing for thousands.");
    }
    const verdict = (fits && kinds[exercise.kind](given, exercise)) || general(given, exercise);
    return { ...verdict, message: [verdict.message, exercise.about].filter(Boolean).join(" ") };
  }

  return { check };
})();
