// Draws each chart from the JSON beside it. Plotly is large, so it loads only where there is a chart, and last.
"use strict";

const charts = document.querySelectorAll(".chart");
if (charts.length) {
  const library = document.createElement("script");
  library.src = document.currentScript.dataset.plotly;
  library.onload = async () => {
    // Labels are measured as they are drawn, so the font must be there first.
    await document.fonts.ready;
    for (const chart of charts) {
      const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
      await Plotly.newPlot(chart, data, layout, { displayModeBar: false, showSendToCloud: false, responsive: true });
      chart.on("plotly_click", ({ points: [point] }) => {
        if (point.customdata) window.location.assign(point.customdata);
      });
      chart.classList.add("drawn");
    }
  };
  document.head.append(library);
}
