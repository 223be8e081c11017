"""Finds text in a board's tiles that is cut off or overlaps, from the browser's own boxes."""

# A line's box is higher than its letters, so boxes are trimmed. Slanted ones keep their slant.
FAULTS = """() => {
    const TRIM = 1.5, faults = [];
    const corners = (text) => {
        const {x, y, width, height} = text.getBBox(), matrix = text.getScreenCTM();
        const size = parseFloat(getComputedStyle(text).fontSize), lead = Math.max(TRIM, size / 6);
        const [l, r, t, b] = [x + 0.5, x + width - 0.5, y + lead, y + height - lead];
        return [[l, t], [r, t], [r, b], [l, b]]
            .map(point => new DOMPoint(...point).matrixTransform(matrix));
    };
    const apart = (a, b) => [a, b].some(box => [0, 1].some(side => {
        const [p, q] = [box[side], box[side + 1]];
        const along = (points) => points.map(({x, y}) => x * (q.y - p.y) - y * (q.x - p.x));
        const [u, v] = [along(a), along(b)];
        return Math.max(...u) <= Math.min(...v) || Math.max(...v) <= Math.min(...u);
    }));
    for (const tile of document.querySelectorAll(".tile")) {
        const frame = tile.getBoundingClientRect();
        const strip = tile.querySelector(".tile-problem")?.getBoundingClientRect();
        const floor = strip?.top ?? frame.bottom;
        const name = (tile.querySelector(".gtitle, h3, p")?.textContent ?? "").slice(0, 40);
        const say = (fault) => faults.push(`${name}: ${fault}`);
        if (frame.left < 0 || frame.right > document.body.clientWidth) say("off the page");
        if (tile.scrollHeight > tile.clientHeight + 1) say("higher than its tile");
        if (tile.scrollWidth > tile.clientWidth + 1) say("wider than its tile");
        const bar = tile.querySelector(".legend .scrollbar");
        if (bar?.getAttribute("height") > 0) say("its legend scrolls");
        const texts = [...tile.querySelectorAll("svg text")]
            .filter(text => text.textContent.trim() && text.getBBox().width > 0)
            .filter(text => text.checkVisibility({opacityProperty: true, visibilityProperty: true}))
            .map(text => [text.textContent.slice(0, 30), corners(text)]);
        texts.forEach(([words, box], at) => {
            const outside = ({x, y}) =>
                x < frame.left || x > frame.right || y < frame.top || y > floor;
            if (box.some(outside)) say(`“${words}” is cut off`);
            for (const [other, theirs] of texts.slice(at + 1)) {
                if (!apart(box, theirs)) say(`“${words}” runs into “${other}”`);
            }
        });
    }
    return faults;
}"""


def text_faults(page):
    return page.evaluate(FAULTS)
