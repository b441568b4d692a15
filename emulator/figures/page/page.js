// Shows the deliveries that recorder.py recorded. It computes no bit, and knows no scheme.
"use strict";

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const ROLES = {
  received: "received: ",
  cancelled: "cancelled, ",
  wanted: "★ wanted",
  wrong: "✗ differs from the file",
};

let scheme = data.schemes[0];
let delivery = scheme.deliveries[0];
let steps = [];
let at = 0;

// Children that are strings become text, and never markup.
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children.flat().filter(Boolean));
  return made;
}

const line = (text, className = "") => element("p", className, text);
const number = (count) => count.toLocaleString("en");
const bits = (count) => `${number(count)} bit${count === 1 ? "" : "s"}`;
const demandText = (own) => own.demand.map((file) => file ?? "-").join(", ");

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

function listSteps() {
  const listed = [{ chapter: "Placement" }, { chapter: "Requests" }];
  delivery.messages.forEach((_, message) => listed.push({ chapter: "Messages", message }));
  delivery.users.forEach((own, user) => {
    if (own.file === null) return;
    const chapter = data.users[user].name.replace("user", "User");
    for (let piece = 0; piece < Math.max(own.steps.length, 1); piece++) {
      listed.push({ chapter, user, piece });
    }
  });
  return [...listed, { chapter: "Result" }];
}

// How many pieces a user has decoded by the current step.
const decodedBy = (user) => steps.slice(0, at + 1).filter((step) => step.user === user).length;
const isDone = (user) => !steps.slice(at + 1).some((step) => step.user === user);

function fileBar(user) {
  const { file, parts, steps: own } = delivery.users[user];
  const chips = parts.map(([label, length, state]) => {
    let look = state === "cached" ? "" : "lacking";
    if (typeof state === "number" && state < decodedBy(user)) {
      const isNew = steps[at].user === user && steps[at].piece === state;
      const { role } = row(own[state].result);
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
  const files = data.library.map((name, file) =>
    element("span", "", chip(data.labels[file], file), ` is file ${name}. `),
  );
  return [
    element("h2", "", "Placement"),
    line("Each cache is filled before anyone has asked for a file. They are shown below."),
    element("p", "", files),
    line(data.notation),
  ];
}

function requestsStage() {
  return [
    element("h2", "", `Requests: ${demandText(delivery)}`),
    line("Each user's file is drawn below its cache. A dashed piece with a ? is one that it lacks."),
    scheme.deliveries.length > 1 && line("Press a user's request to change it."),
  ];
}

function messageStage({ message }) {
  const { name, from, to, sent, sums } = delivery.messages[message];
  const length = sent - (delivery.messages[message - 1]?.sent ?? 0);
  return [
    element("h2", "", `Message ${name}, from ${from.replace("server", "the server")} to ${to}`),
    line(`It has ${bits(length)}, and starts like this.`),
    sums.map(sumTable),
    sums[0]?.result === null && line("Each user hears its own weighted sum of these beams."),
  ];
}

function decodingStage({ user, piece }) {
  const { name } = data.users[user];
  const { steps: own, failure } = delivery.users[user];
  const sum = own[piece];
  const without = failure ? "can decode nothing" : "has nothing to decode";
  return [
    element("h2", "", `${name} ${sum ? `decodes ${row(sum.result).label}` : without}`),
    sum && sumTable(sum),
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
  const fileOf = (own) => own.users[user].file;
  const files = [...new Set(scheme.deliveries.map(fileOf))].sort((a, b) => a - b);
  const file = files[(files.indexOf(fileOf(delivery)) + 1) % files.length];
  return nearest(scheme.deliveries.filter((own) => fileOf(own) === file));
}

function nearest(deliveries) {
  const changes = (own) => own.demand.filter((file, n) => file !== delivery.demand[n]).length;
  return deliveries.reduce((best, own) => (changes(own) < changes(best) ? own : best));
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
  const cancelled = sum ? sum.terms.flatMap((index) => row(index).cachedAs) : [];
  const held = caches.map((cache) => {
    const chips = cache.entries.map(([label, file]) =>
      chip(label, file, cancelled.includes(label) ? "cancelled" : ""),
    );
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
  const chapters = [...new Set(steps.map((own) => own.chapter))].map((name, n) => {
    const made = button(name, `chapter-${n}`, () => show(steps.findIndex((s) => s.chapter === name)));
    return Object.assign(made, { ariaCurrent: name === steps[at].chapter });
  });
  fill("chapters", chapters);
  fill("stage", stage(steps[at]));
  fill("count", count(steps[at]));
  fill("users", data.users.map(userPanel));
  Object.assign($("slider"), { max: steps.length - 1, value: at });
  $(focused)?.focus();
}

// Another delivery starts again at its requests.
function choose(chosen) {
  delivery = chosen;
  steps = listSteps();
  show(Math.min(at, 1));
}

$("title").textContent = data.title;
$("footer").append(
  line(`Every ${data.field ? `symbol of ${data.field}` : "bit"} here is from a real delivery.`),
  data.field ? line("A row shows its symbols before they are multiplied by its coefficient.") : "",
  line("The counts leave out headers and repair. The left and right arrow keys step too."),
  data.leftOut.length ? line(`Left out: ${data.leftOut.join("; ")}.`) : "",
);
$("scheme").append(...data.schemes.map(({ name }) => new Option(name)));
$("scheme").hidden = data.schemes.length < 2;
$("scheme").onchange = ({ target }) => {
  scheme = data.schemes[target.selectedIndex];
  choose(nearest(scheme.deliveries));
};
$("back").onclick = () => show(at - 1);
$("next").onclick = () => show(at + 1);
$("slider").oninput = ({ target }) => show(Number(target.value));
document.onkeydown = ({ key, target, altKey, metaKey }) => {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (move && !altKey && !metaKey && !target.matches("input, select")) show(at + move);
};
choose(delivery);
