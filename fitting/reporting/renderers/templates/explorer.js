// Shows states that were computed in advance. There is no model here.
function startExplorers(root) {
  // An explorer's controls are hidden until it has been started.
  for (const controls of root.querySelectorAll(".explorer .controls[hidden]")) {
    startExplorer(controls.closest(".explorer"));
  }
}

function startExplorer(explorer) {
  const part = (selector) => explorer.querySelector(selector);
  const states = JSON.parse(part("script").textContent);
  const slider = part("input[type=range]");

  const cell = (text, column) => {
    const element = document.createElement(column ? "td" : "th");
    if (!column) element.scope = "row";
    element.textContent = text;
    return element;
  };

  const ticks = part(".ticks");
  const [gridLine, tickLabel] = ticks.children;
  const tick = ([down, label]) => {
    const [line, text] = [gridLine.cloneNode(), tickLabel.cloneNode()];
    line.setAttribute("y1", `${down}%`);
    line.setAttribute("y2", `${down}%`);
    line.classList.toggle("zero", label === "0%");
    text.setAttribute("y", `${down}%`);
    text.textContent = label;
    return [line, text];
  };

  const show = () => {
    const state = states[part("input[type=radio]:checked").value][slider.value / slider.step];
    slider.setAttribute("aria-valuetext", `${slider.value}%`);
    part(".cut").textContent = `${slider.value}%`;
    part(".sentence").textContent = state.sentence;
    part("figure > svg").setAttribute("aria-label", state.sentence);
    part(".line").setAttribute("points", state.line);
    part(".band").setAttribute("points", state.band);
    ticks.replaceChildren(...state.ticks.flatMap(tick));
    for (const axis of explorer.querySelectorAll("[data-years]")) {
      axis.setAttribute("display", Number(axis.dataset.years) === state.rows.length ? "inline" : "none");
    }
    part("tbody").replaceChildren(...state.rows.map((texts) => {
      const row = document.createElement("tr");
      row.append(...texts.map(cell));
      return row;
    }));
  };

  explorer.addEventListener("input", show);
  part(".controls").hidden = false;
  show();
}

startExplorers(document);
