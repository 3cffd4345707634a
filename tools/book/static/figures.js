// Sliders without a kernel. Every combination of their positions was drawn when the book was built.
"use strict";

/** The sliders stay locked on the first picture until all the others are here. */
async function bringToLife(figure) {
  const sliders = [...figure.querySelectorAll("input[type=range]")];
  const labels = sliders.map((slider) => JSON.parse(slider.dataset.positions));
  const { definitions, elements, pictures } = await unpack(figure.dataset.pictures);
  figure.querySelector("svg > defs").innerHTML = definitions;

  const show = () => {
    let index = 0;
    sliders.forEach((slider, i) => {
      index = index * labels[i].length + slider.valueAsNumber;
      const value = labels[i][slider.valueAsNumber];
      slider.setAttribute("aria-valuetext", value);
      slider.parentElement.querySelector("output").textContent = value;
    });
    const [numbers, description, readOuts] = pictures[index];
    const drawing = numbers.map((number) => elements[number]).join("");
    for (const layer of figure.querySelectorAll("svg > g")) layer.innerHTML = drawing;
    figure.querySelector(".picture").setAttribute("aria-label", description);
    figure.querySelector(".read-outs").textContent = readOuts.join(" · ");
  };
  figure.addEventListener("input", show);
  window.addEventListener("pageshow", show); // coming back, a browser may restore the sliders
  for (const slider of sliders) slider.disabled = false;
  show();
}

document.addEventListener("DOMContentLoaded", () => {
  for (const figure of document.querySelectorAll(".figure-box[data-pictures]")) {
    bringToLife(figure).catch(() => {
      figure.querySelector(".trouble").hidden = false;
    });
  }
  for (const button of document.querySelectorAll(".figure-box .enlarge")) {
    button.onclick = () => button.setAttribute("aria-pressed", button.closest(".figure-box").classList.toggle("large"));
  }
});
