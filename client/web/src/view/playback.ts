// What can be scrubbed and played: the scene's clock, and each of its parameters.

import { ParameterKind } from "../../gen/afar/v1/parameter_pb";
import type { ParameterInfo, SceneInfo } from "../../gen/afar/v1/scene_pb";
import { Signal } from "../ui/signal";
import { type Choices, pathOf, valueOf } from "./choices";
import type { ViewState } from "./view_state";

/** One number of the view, with a range. */
export interface Track {
  readonly name: string;
  readonly description: string;
  readonly min: number;
  readonly max: number;
  readonly unit: string;
  /** Whether it takes whole numbers only; `labels` may name them. */
  readonly discrete: boolean;
  readonly labels: readonly string[];
  /** For a time of day: the hours at `min` and at `max`. */
  readonly clockHours?: readonly number[];
  /** How fast it plays, in its unit a second. */
  readonly speed: number;
  get(): number;
  set(value: number): void;
}

/** For a parameter to cross its range, unless it is a time. */
const SWEEP_SECONDS = 12;
const SECONDS_PER_STEP = 1.5;
/** A page that was held up must not leap afterwards. */
const MAX_STEP_SECONDS = 0.5;

function parameterTrack(state: ViewState, scene: SceneInfo, info: ParameterInfo): Track {
  const discrete = info.kind === ParameterKind.DISCRETE;
  const sweep = discrete ? 1 / SECONDS_PER_STEP : (info.max - info.min) / SWEEP_SECONDS;
  return {
    ...info,
    discrete,
    speed: info.setsTime ? 1 : sweep,
    get: () => valueOf(scene, state.choices, info),
    set: (value) => state.setParameter(info, value),
  };
}

/** The animation that plays; empty for all that go together. */
export function animationOf(scene: SceneInfo, choices: Choices): string {
  return choices.animation || (scene.defaultView?.animation ?? "");
}

function clockTrack(state: ViewState, scene: SceneInfo): Track {
  const usual = scene.defaultView?.timeSeconds ?? 0;
  return {
    name: "time",
    description: "the animation's time",
    min: 0,
    get max() {
      const chosen = animationOf(scene, state.choices);
      const playing = scene.animations.filter(({ name }) => !chosen || name === chosen);
      return playing.reduce((longest, each) => Math.max(longest, each.durationSeconds), 0.001);
    },
    unit: "s",
    discrete: false,
    labels: [],
    speed: 1,
    get() {
      const time = state.choices.time || usual;
      return time === this.max ? time : time - this.max * Math.floor(time / this.max);
    },
    // To the server, a time of 0 means the default view's.
    set: (time) => state.choose({ time: time === 0 && usual !== 0 ? 1e-6 : time }),
  };
}

/** The scene's tracks, and those of them that are playing. */
export class Playback {
  readonly changed = new Signal();
  tracks: Track[] = [];
  /** Each with its value before rounding. */
  private readonly playing = new Map<Track, number>();
  private playedAt = 0;
  private nextFrame = 0;
  private paused = false;

  constructor(state: ViewState) {
    let described: SceneInfo | undefined;
    state.steered.listen(() => {
      const path = described && pathOf(described);
      this.stop((track) => track.name === path?.name);
    });
    state.described.listen(() => {
      const { scene } = state;
      if (scene === described) return;
      described = scene;
      this.playing.clear();
      this.tracks = scene?.parameters.map((info) => parameterTrack(state, scene, info)) ?? [];
      const moves = scene?.animations.some(({ durationSeconds }) => durationSeconds > 0);
      if (scene && moves && !scene.parameters.some(({ setsTime }) => setsTime)) {
        this.tracks.unshift(clockTrack(state, scene));
      }
    });
  }

  isPlaying(track: Track): boolean {
    return this.playing.has(track);
  }

  play(track: Track, on: boolean): void {
    if (this.playing.size === 0) this.playedAt = performance.now();
    if (on) this.playing.set(track, track.get());
    else this.playing.delete(track);
    this.stepLater();
    this.changed.send();
  }

  /** Stops all that plays, or else plays the first track. */
  toggle(): void {
    if (this.playing.size > 0) this.stop();
    else if (this.tracks[0]) this.play(this.tracks[0], true);
  }

  stop(which: (track: Track) => boolean = () => true): void {
    for (const track of [...this.playing.keys()].filter(which)) this.play(track, false);
  }

  /** While no picture can follow, what plays stands still. */
  pause(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    this.playedAt = performance.now();
    this.stepLater();
  }

  private stepLater(): void {
    cancelAnimationFrame(this.nextFrame);
    if (this.paused || this.playing.size === 0) return;
    this.nextFrame = requestAnimationFrame(() => {
      const now = performance.now();
      const seconds = Math.min((now - this.playedAt) / 1000, MAX_STEP_SECONDS);
      this.playedAt = now;
      for (const [track, last] of this.playing) {
        const { min, max, discrete } = track;
        const exact = min + ((last - min + track.speed * seconds) % (max - min + Number(discrete)));
        this.playing.set(track, exact);
        const rounded = discrete ? Math.floor(exact) : Number(exact.toPrecision(6));
        const value = Math.min(Math.max(rounded, min), max);
        if (value !== track.get()) track.set(value);
      }
      this.stepLater();
    });
  }
}
