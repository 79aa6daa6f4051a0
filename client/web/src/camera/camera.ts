// A camera is a value, and each move is a function from one to the next.

import type { Vector } from "./vector";
import { add, cross, dot, length, rotate, scale, subtract, unit, vector } from "./vector";

export interface Camera {
  readonly eye: Vector;
  /** What it orbits. */
  readonly target: Vector;
  /** A unit vector: the axis that it turns about. */
  readonly up: Vector;
  /** The picture's shorter side at the target, over the target's distance. */
  readonly spread: number;
  readonly orthographic: boolean;
  /** The scene's size in metres, which sets speeds and limits. */
  readonly sceneSize: number;
}

/** A place in the picture, from its centre, in shorter sides. */
export interface Spot {
  readonly right: number;
  readonly down: number;
}

export const CENTER: Spot = { right: 0, down: 0 };

/** Nearer to straight up or down than this, the picture would spin. In radians. */
const POLE_GAP = 0.01;
/** The limits of zooming, in scene sizes. */
const NEAREST = 1e-4;
const FARTHEST = 100;
/** What is left of the distance to a point after focusing on it. */
const FOCUS_SHARE = 0.6;
/** A field of view of 45 degrees. */
const USUAL_SPREAD = 2 * Math.tan(Math.PI / 8);

export function distanceOf(camera: Camera): number {
  return length(subtract(camera.target, camera.eye));
}

/** The picture's shorter side at the target, in metres. */
export function sideOf(camera: Camera): number {
  return camera.spread * distanceOf(camera);
}

export function axesOf(camera: Camera): { forward: Vector; right: Vector; up: Vector } {
  const forward = unit(subtract(camera.target, camera.eye));
  const right = unit(cross(forward, camera.up));
  return { forward, right, up: cross(right, forward) };
}

/**
 * The axis to turn about. A camera that only tilts may state its own tilted up, but should still
 * turn about the vertical.
 */
export function turningAxis(forward: Vector, up: Vector): Vector {
  const level = Math.abs(unit(cross(forward, up)).y) < 1e-4;
  const steep = Math.abs(unit(forward).y) > Math.cos(POLE_GAP);
  return level && !steep && up.y > 0 ? vector(0, 1, 0) : unit(up);
}

/** From the eye to the target, after turning right and tilting down by these angles. */
function turnedSight(camera: Camera, right: number, down: number): Vector {
  const axes = axesOf(camera);
  const fromPole = Math.acos(dot(axes.forward, camera.up));
  const tilt = Math.min(Math.max(fromPole + down, POLE_GAP), Math.PI - POLE_GAP) - fromPole;
  const sight = subtract(camera.target, camera.eye);
  return rotate(rotate(sight, axes.right, -tilt), camera.up, -right);
}

/** Circles the target, so that the scene's near side turns right and down. In radians. */
export function orbit(camera: Camera, right: number, down: number): Camera {
  return { ...camera, eye: subtract(camera.target, turnedSight(camera, right, down)) };
}

/** Turns on the spot. In radians. */
export function look(camera: Camera, right: number, down: number): Camera {
  return { ...camera, target: add(camera.eye, turnedSight(camera, right, down)) };
}

function moved(camera: Camera, step: Vector): Camera {
  return { ...camera, eye: add(camera.eye, step), target: add(camera.target, step) };
}

/** Slides what is at the target across the picture, by fractions of its shorter side. */
export function pan(camera: Camera, right: number, down: number): Camera {
  const axes = axesOf(camera);
  const side = sideOf(camera);
  return moved(camera, add(scale(axes.right, -right * side), scale(axes.up, down * side)));
}

/** Multiplies what the picture spans by `factor`, within limits. What is at `spot` stays there. */
export function zoom(camera: Camera, factor: number, spot = CENTER): Camera {
  const now = camera.orthographic ? sideOf(camera) : distanceOf(camera);
  const nearest = Math.min(now, NEAREST * camera.sceneSize);
  const farthest = Math.max(now, FARTHEST * camera.sceneSize);
  const share = Math.min(Math.max(now * factor, nearest), farthest) / now;
  const slid = pan(camera, (share - 1) * spot.right, (share - 1) * spot.down);
  // Parallel rays start in the eye's plane, which would cut the scene if it came nearer.
  if (camera.orthographic) return { ...slid, spread: camera.spread * share };
  return { ...slid, eye: add(slid.target, scale(subtract(camera.eye, camera.target), share)) };
}

/** Makes a point in sight the target, and goes nearer along the line to it, which is clear. */
export function focus(camera: Camera, point: Vector): Camera {
  if (!camera.orthographic) return zoom(orbit({ ...camera, target: point }, 0, 0), FOCUS_SHARE);
  const { forward } = axesOf(camera);
  const depth = Math.max(dot(subtract(point, camera.eye), forward), NEAREST * camera.sceneSize);
  const eye = subtract(point, scale(forward, depth));
  return zoom({ ...camera, eye, target: point, spread: sideOf(camera) / depth }, FOCUS_SHARE);
}

/** With parallel rays or without. What is at the target keeps its size. */
export function projected(camera: Camera, orthographic: boolean): Camera {
  if (orthographic || !camera.orthographic) return { ...camera, orthographic };
  const back = scale(axesOf(camera).forward, sideOf(camera) / USUAL_SPREAD);
  return { ...camera, eye: subtract(camera.target, back), spread: USUAL_SPREAD, orthographic };
}

/**
 * Flies for `seconds` towards `heading`: x to the right, y along the turning axis, z ahead. The
 * speed follows the target's distance, so zooming in on a detail slows it down.
 */
export function fly(camera: Camera, heading: Vector, seconds: number): Camera {
  const { forward, right } = axesOf(camera);
  const across = add(scale(right, heading.x), scale(camera.up, heading.y));
  const way = add(across, scale(forward, heading.z));
  if (length(way) === 0) return camera;
  if (camera.orthographic) {
    // Going along parallel rays changes nothing, so ahead means larger.
    const sideways = scale(across, (0.5 * sideOf(camera) * seconds) / length(way));
    return zoom(moved(camera, sideways), Math.exp(-heading.z * seconds));
  }
  const reach = Math.min(Math.max(distanceOf(camera), camera.sceneSize / 100), camera.sceneSize);
  return moved(camera, scale(unit(way), 0.5 * reach * seconds));
}
