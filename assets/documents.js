/* The pictures in PowerPoint, Excel and PDF files are drawn here, as a server may have no browser. */
(() => {
  const chartfit = (window.chartfit ??= {});
  const MOST_BYTES = 7.5e6; // the server takes messages of 8 MB
  const SHRINKING = [1, 0.6, 0.35];

  async function png(figure, scale) {
    const { width, height } = figure.layout;
    const address = await window.Plotly.toImage(figure, { format: "png", width, height, scale });
    const bytes = Uint8Array.from(atob(address.split(",")[1]), (char) => char.charCodeAt(0));
    return new Blob([bytes], { type: "image/png" });
  }

  /* The options of a request that posts a picture of each figure listed at `address`. */
  chartfit.withPictures = async (address) => {
    const wanted = await (await chartfit.fetchWhenReady(address)).json();
    while (wanted.length && !window.Plotly) await new Promise((resume) => setTimeout(resume, 50));
    for (const share of SHRINKING) {
      const body = new FormData();
      let bytes = 0;
      for (const { key, figure, scale } of wanted) {
        const picture = await png(figure, share * scale);
        body.append(key, picture, "chart.png");
        if ((bytes += picture.size) > MOST_BYTES) break;
      }
      if (bytes <= MOST_BYTES) return { method: "POST", body };
    }
    throw new Error("The pictures are too large for one file. Download fewer charts at a time.");
  };
})();
