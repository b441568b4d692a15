// Shows the deliveries that recorder.py recorded. It computes no bit, and knows no scheme.
"use strict";

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const ROLES = {
  received: "received: ",
  cancelled: "cancelled, ",
  combined: "a sum from its cache, which it solves with",
  wanted: "★ wanted",
  wrong: "✗ differs from the file",
};

const FAULTS = {
  flip: "flips a bit of one message",
  drop: "drops one message",
  cache: "flips a bit in the first user's cache",
};
const MOVES = { ArrowLeft: -1, PageUp: -1, ArrowRight: 1, PageDown: 1 };

let scheme = data.schemes[0];
let delivery = scheme.deliveries[0];
let steps = [];
let at = 0;
let remembering = null;

// Children that are strings become text, and never markup.
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children.flat().filter(Boolean));
  return made;
}

const line = (text, className = "") => element("p", className, text);
const number = (count) => count.toLocaleString("en");
const bits = (count) => `${number(count)} bit${count === 1 ? "" : "s"}`;
const demandText = (one) => one.demand.map((file) => file ?? "-").join(", ");

function shortDemand() {
  const text = demandText({ demand: delivery.demand.slice(0, 12) });
  return delivery.demand.length > 12 ? `${text}, …` : text;
}

function chip(label, file, state = "") {
  return element("span", `chip ${file === null ? "" : `kind-${file % 8}`} ${state}`, label);
}

function button(text, id, act) {
  return Object.assign(element("button", "", text), { id, onclick: act });
}

function row(index) {
  const [label, file, symbols, note, role, cachedAs] = data.rows[index];
  return { label, file, symbols, note, role, cachedAs };
}

function sumTable({ terms, result }) {
  const pad = (symbol) => symbol.padStart(3);
  const tableRow = (sign, { label, file, symbols, note, role }, className = "") =>
    element(
      "tr",
      className,
      element("td", "", sign),
      element("td", "", chip(label, file, role)),
      element("td", "symbols", data.field ? symbols.replace(/\d+/g, pad) : symbols),
      element("td", "", element("small", "", ROLES[role], note)),
    );
  const rows = terms.map((index, n) => tableRow(n ? data.plus : "", row(index)));
  return element("table", "", rows, result !== null && tableRow("=", row(result), "result"));
}

// What a reader must know to check a sum by hand.
function sumNote({ bits: length, bitsShown }) {
  const sentences = [];
  if (bitsShown < length) sentences.push(`These are the first ${bitsShown} of ${bits(length)}.`);
  if (data.field) {
    sentences.push(`The numbers are symbols of ${data.field}.`);
    sentences.push("Multiply each row by the coefficient in its label, and then add the rows.");
  }
  return sentences.length > 0 && element("p", "", element("small", "", sentences.join(" ")));
}

function listSteps() {
  const listed = [{ chapter: "Placement" }, { chapter: "Requests" }];
  delivery.messages.forEach((_, message) => listed.push({ chapter: "Messages", message }));
  delivery.users.forEach((one, user) => {
    if (one.file === null) return;
    const chapter = data.users[user].name.replace("user", "User");
    for (let piece = 0; piece < Math.max(one.steps.length, 1); piece++) {
      listed.push({ chapter, user, piece });
    }
  });
  return [...listed, { chapter: "Result" }];
}

// How many pieces a user has decoded by the current step.
const decodedBy = (user) => steps.slice(0, at + 1).filter((step) => step.user === user).length;
const isDone = (user) => !steps.slice(at + 1).some((step) => step.user === user);

function fileBar(user) {
  const { file, parts, steps: sums } = delivery.users[user];
  const chips = parts.map(([label, length, state]) => {
    let look = state === "cached" ? "" : "lacking";
    if (typeof state === "number" && state < decodedBy(user)) {
      const isNew = steps[at].user === user && steps[at].piece === state;
      const { role } = row(sums[state].result);
      look = isNew || role === "wrong" ? role : "";
    }
    if (state === "left out" && isDone(user) && !delivery.users[user].failure) look = "";
    const made = chip({ lacking: "? ", wrong: "✗ " }[look]?.concat(label) ?? label, file, look);
    made.style.flexGrow = length;
    return made;
  });
  return element("div", "file", chips);
}

function verdict(user) {
  const { failure } = delivery.users[user];
  if (!isDone(user)) return null;
  if (failure) return line(`✗ FAILED: ${failure}`, "failed");
  return line(`✓ It has ${delivery.demand[user]}, bit for bit.`);
}

function placementStage() {
  const files = data.library.map((file) =>
    element("span", "", chip(file.label, file.number), ` is file ${file.name}. `),
  );
  const others = data.files - data.library.length;
  return [
    element("h2", "", "Placement"),
    line("Each cache is filled before anyone has asked for a file. They are shown below."),
    element("p", "", files, others > 0 && `… and ${number(others)} more.`),
    line(data.notation),
  ];
}

function requestsStage() {
  return [
    element("h2", "", `Requests: ${demandText(delivery)}`),
    line("Each user's file is drawn below its cache. A dashed piece with a ? is one that it lacks."),
    data.allUsers > data.users.length &&
      line(`Only the first ${data.users.length} of ${number(data.allUsers)} users are shown.`),
    scheme.deliveries.length > 1 && line("Press a user's request to change it."),
  ];
}

function messageStage({ message }) {
  const { name, from, to, sent, sums, allSums } = delivery.messages[message];
  const shown = delivery.messages.length;
  const length = sent - (delivery.messages[message - 1]?.sent ?? 0);
  return [
    element("h2", "", `Message ${name}, from ${from.replace("server", "the server")} to ${to}`),
    line(`It has ${bits(length)}.`),
    allSums > sums.length && line(`Only the first ${sums.length} of its ${allSums} sums are shown.`),
    sums.flatMap((sum) => [sumTable(sum), sumNote(sum)]),
    delivery.allMessages > shown &&
      line(`Only the first ${shown} of ${number(delivery.allMessages)} messages are shown.`),
    sums[0]?.result === null && line("Each user hears its own weighted sum of these beams."),
  ];
}

function decodingStage({ user, piece }) {
  const { name } = data.users[user];
  const { steps: sums, failure } = delivery.users[user];
  const sum = sums[piece];
  const without = failure ? "can decode nothing" : "has nothing to decode";
  return [
    element("h2", "", `${name} ${sum ? `decodes ${row(sum.result).label}` : without}`),
    sum && [sumTable(sum), sumNote(sum)],
    fileBar(user),
    verdict(user),
  ];
}

function resultStage() {
  const [decoded, asked] = delivery.decoded;
  const told = `${decoded} of ${asked} users decoded their files, from ${bits(delivery.bits)}.`;
  return [
    element("h2", "", "Result"),
    decoded < asked ? line(`✗ FAILED: only ${told}`, "failed") : line(`✓ ${told}`),
    delivery.unicast !== null && line(`Unicast sends ${bits(delivery.unicast)} for this demand.`),
  ];
}

function stage(step) {
  if ("message" in step) return messageStage(step);
  if ("user" in step) return decodingStage(step);
  return { Placement: placementStage, Requests: requestsStage, Result: resultStage }[step.chapter]();
}

function count(step) {
  const sent = at < 2 ? 0 : (delivery.messages[step.message]?.sent ?? delivery.bits);
  const max = Math.max(delivery.bits, delivery.unicast, 1);
  const meter = (name, value) => [
    element("span", "", name),
    Object.assign(element("meter", ""), { max, value, ariaLabel: name }),
    element("span", "", bits(value)),
  ];
  return [
    meter(`${delivery.title} so far`, sent),
    delivery.unicast === null
      ? line("There is no count for unicast, which does not serve every user here.")
      : meter("unicast in all", delivery.unicast),
  ];
}

// Of the demands in which this user asks for its next file, the one nearest to the current.
function nextRequest(user) {
  const fileOf = (one) => one.users[user].file;
  const files = [...new Set(scheme.deliveries.map(fileOf))].sort((a, b) => a - b);
  const file = files[(files.indexOf(fileOf(delivery)) + 1) % files.length];
  return nearest(scheme.deliveries.filter((one) => fileOf(one) === file));
}

function nearest(deliveries) {
  const changes = (one) => one.demand.filter((file, n) => file !== delivery.demand[n]).length;
  return deliveries.reduce((best, one) => (changes(one) < changes(best) ? one : best));
}

function request(user) {
  const file = delivery.demand[user];
  const text = file === null ? "asks for nothing" : `asks for ${file}`;
  if (nextRequest(user) === delivery) return element("span", "", text);
  const made = button(`${text} ↻`, `request-${user}`, () => choose(nextRequest(user)));
  made.ariaLabel = `${data.users[user].name} ${text}. Change its request.`;
  return made;
}

function userPanel({ name, caches }, user) {
  const step = steps[at];
  const sum = step.user === user && delivery.users[user].steps[step.piece];
  const used = sum ? sum.terms.map(row) : [];
  const roleOf = (label) => used.find(({ cachedAs }) => cachedAs.includes(label))?.role;
  const held = caches.map((cache) => {
    const chips = cache.entries.map(([label, file]) => chip(label, file, roleOf(label)));
    if (cache.isCut) chips.push(element("small", "", "… and more, which is not shown"));
    return [element("small", "", cache.name), element("div", "chips", chips[0] ? chips : "nothing")];
  });
  const asks = at > 0 && delivery.users[user].file !== null;
  return element(
    "div",
    step.user === user ? "user current" : "user",
    element("header", "", element("h3", "", name), at > 0 && request(user)),
    ...held,
    asks && [element("small", "", "its file"), fileBar(user), verdict(user)],
  );
}

function show(step) {
  at = Math.max(0, Math.min(step, steps.length - 1));
  const focused = document.activeElement.id;
  const fill = (id, children) => $(id).replaceChildren(...children.flat().filter(Boolean));
  const chapters = [...new Set(steps.map((one) => one.chapter))].map((name, n) => {
    const made = button(name, `chapter-${n}`, () => show(steps.findIndex((s) => s.chapter === name)));
    return Object.assign(made, { ariaCurrent: name === steps[at].chapter });
  });
  fill("chapters", chapters);
  fill("stage", stage(steps[at]));
  fill("count", count(steps[at]));
  fill("users", data.users.map(userPanel));
  Object.assign($("slider"), { max: steps.length - 1, value: at });
  $("scheme").selectedIndex = data.schemes.indexOf(scheme);
  $("title").textContent = `${data.title}. Demand: ${shortDemand()}.`;
  $(focused)?.focus({ preventScroll: true });
  remember();
}

// Another delivery starts again at its requests.
function choose(chosen) {
  delivery = chosen;
  steps = listSteps();
  show(Math.min(at, 1));
}

// The address holds the place. Its mark tells it from that of a page that this one has replaced.
function remember() {
  const place = new URLSearchParams({
    scheme: scheme.name,
    demand: delivery.demand.map((file) => file ?? "-").join("."),
    step: at,
    page: data.mark,
  });
  clearTimeout(remembering); // Browsers limit how often a page may change its address.
  remembering = setTimeout(() => history.replaceState(null, "", `#${place}`));
}

function recall() {
  const place = new URLSearchParams(location.hash.slice(1));
  const read = (key) => (place.get("page") === data.mark ? place.get(key) : null);
  const demand = read("demand")?.replaceAll(".", ", ");
  scheme = data.schemes.find(({ name }) => name === read("scheme")) ?? data.schemes[0];
  delivery = scheme.deliveries.find((one) => demandText(one) === demand) ?? scheme.deliveries[0];
  steps = listSteps();
  show(Number.parseInt(read("step"), 10) || 0);
}

if (data.fault) {
  $("fault").textContent = `Drawn with --fault ${data.fault}, which ${FAULTS[data.fault]}.`;
  $("fault").hidden = false;
}
$("footer").append(
  line(`Every ${data.field ? `symbol of ${data.field}` : "bit"} here is from a real delivery.`),
  line("The counts leave out headers and repair. The arrow keys, PageUp and PageDown step too."),
  data.leftOut.length ? line(`Left out: ${data.leftOut.join("; ")}.`) : "",
);
$("scheme").append(...data.schemes.map(({ name }) => new Option(name)));
$("scheme").hidden = data.schemes.length < 2;
$("scheme").onchange = ({ target }) => {
  scheme = data.schemes[target.selectedIndex];
  target.blur();
  choose(nearest(scheme.deliveries));
};
$("back").onclick = () => show(at - 1);
$("next").onclick = () => show(at + 1);
$("slider").oninput = ({ target }) => show(Number(target.value));
document.onkeydown = (event) => {
  const move = MOVES[event.key];
  if (!move || event.altKey || event.metaKey || event.ctrlKey) return;
  event.preventDefault();
  show(at + move);
  if ($("stage").getBoundingClientRect().top < 0) $("back").scrollIntoView();
};
window.onhashchange = recall;
window.onpageshow = recall;
recall();
