import assert from "node:assert/strict";
import { it } from "node:test";
import { readingOf } from "../../../client/web/src/ui/track_slider";

const SUN = { min: 0, max: 1, unit: "", discrete: false, labels: [] };

it("reads a sun at a site as the time of day", () => {
  const track = { ...SUN, clockHours: [5.25, 25.25] };
  const readings = [0, 0.125, 1].map((value) => readingOf(track, value));
  assert.deepEqual(readings, ["05:15", "07:45", "01:15"]);
});

it("reads any other sun as its number", () => {
  assert.equal(readingOf({ ...SUN, clockHours: [] }, 0.125), "0.13");
});
