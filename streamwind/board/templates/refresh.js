// Keeps the page current without reloading it, so that it can say when the board is gone.
const pause = 1000 * document.currentScript.dataset.seconds;
const PATIENCE = 10000; // ms; set by hand
const lost = document.getElementById("lost");
let version = "";
let title = document.title;
let answered = new Date();

// Only what has changed is replaced, so the reader keeps their place.
function show(page) {
  for (const part of document.querySelectorAll("[data-live]")) {
    const before = [...part.children];
    const after = [...page.getElementById(part.id).children];
    after.forEach((child, index) => {
      if (!before[index]) part.append(child);
      else if (!before[index].isEqualNode(child)) before[index].replaceWith(child);
    });
    before.slice(after.length).forEach((child) => child.remove());
  }
  title = page.title;
}

function tell(reached) {
  const [day, time] = answered.toISOString().slice(0, 19).split("T");
  const heading = document.createElement("strong");
  heading.textContent = "This page has lost the board.";
  if (!reached && lost.hidden) {
    lost.replaceChildren(heading, ` Nothing below has been updated since ${day} ${time} UTC.`);
  }
  lost.hidden = reached;
  document.body.classList.toggle("lost", !reached);
  document.title = reached ? title : "The board is unreachable · streamwind";
  document.getElementById("checked").textContent = `Checked at ${time}.`;
}

async function refresh() {
  try {
    const answer = await fetch(location.pathname, {
      cache: "no-store",
      headers: { "If-None-Match": version },
      signal: AbortSignal.timeout(PATIENCE),
    });
    if (answer.status !== 304) {
      // A proxy's page of error or of login has none of the parts, and fails here too.
      show(new DOMParser().parseFromString(await answer.text(), "text/html"));
      version = answer.headers.get("ETag") ?? "";
    }
    answered = new Date();
    tell(true);
  } catch {
    tell(false);
  }
  setTimeout(refresh, pause);
}

setTimeout(refresh, pause);
