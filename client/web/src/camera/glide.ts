// Damping. Input moves a goal at once, and the camera that is shown follows it.

import { axesOf, type Camera, distanceOf, sideOf } from "./camera";
import { add, cross, dot, length, rotate, scale, subtract } from "./vector";

/** With less of the picture's shorter side to go, the camera has arrived. */
const AT_REST = 5e-4;

/**
 * The camera after `seconds` of closing in on `goal`, or undefined once it is there. Each of its
 * coordinates decays with the time constant `lag`, so two steps give the same as one long one.
 */
export function glide(
  from: Camera,
  goal: Camera,
  seconds: number,
  lag: number,
): Camera | undefined {
  // There is no way between two kinds of projection, and none worth seeing between two ups.
  if (from.orthographic !== goal.orthographic || dot(from.up, goal.up) < 1 - 1e-9) return undefined;
  const left = Math.exp(-seconds / lag);
  const between = (start: number, end: number) => end + (start - end) * left;

  const [start, end] = [axesOf(from), axesOf(goal)];
  const turn = Math.atan2(dot(cross(end.right, start.right), goal.up), dot(end.right, start.right));
  const tilt = Math.acos(dot(end.forward, goal.up)) - Math.acos(dot(start.forward, goal.up));
  const forward = rotate(rotate(end.forward, end.right, tilt * left), goal.up, turn * left);

  // Straight lines in these three keep the point that a zoom aims at in its place.
  const target = add(goal.target, scale(subtract(from.target, goal.target), left));
  const distance = between(distanceOf(from), distanceOf(goal));
  const side = between(sideOf(from), sideOf(goal));

  const eye = subtract(target, scale(forward, distance));
  const metres = length(subtract(target, goal.target)) + Math.abs(side - sideOf(goal));
  const toGo = metres / side + length(subtract(eye, goal.eye)) / distance;
  return toGo > AT_REST ? { ...goal, eye, target, spread: side / distance } : undefined;
}
