import type { Build, LiveBuilder, Properties } from 'millwright/sdk';
import type { BuildFacts } from './build_facts.ts';
import { type BuildCheckpoint, checkpointOfBuild } from './checkpoints.ts';
import { folderProperties } from './initial_properties.ts';
import type { Recorder } from './recorder.ts';
import type { WorkerLink } from './worker_link.ts';

interface Parts {
  readonly builder: LiveBuilder;
  readonly facts: BuildFacts;
  readonly link: WorkerLink;
  readonly recorder: Recorder;
}

/** Keeps a build's checkpoint and properties stored. */
export class BuildState {
  checkpoint: BuildCheckpoint;
  readonly #buildId: number;
  readonly #parts: Parts;
  #storedProperties: Properties;

  constructor(build: Build, parts: Parts) {
    this.checkpoint = checkpointOfBuild(build);
    this.#buildId = build.id;
    this.#parts = parts;
    this.#storedProperties = build.properties;
  }

  amend(more: Partial<BuildCheckpoint>): void {
    const checkpoint = { ...this.checkpoint, ...more };
    this.checkpoint = checkpoint;
    this.#parts.recorder.add((tx) => tx.updateBuild(this.#buildId, { checkpoint }));
  }

  /** Only between steps, so that a replayed step starts from the properties that it first had. */
  save(): void {
    const { builder, facts, link, recorder } = this.#parts;
    const info = link.current?.info;
    if (info !== undefined && facts.properties.builddir === undefined) {
      facts.properties = { ...facts.properties, ...folderProperties(info, builder) };
    }
    const { properties, secretNames } = facts;
    const { spoolId } = link;
    if (spoolId !== this.checkpoint.spoolId || secretNames.size > this.checkpoint.secrets.length) {
      this.amend({ ...(spoolId !== undefined && { spoolId }), secrets: [...secretNames] });
    }
    if (properties === this.#storedProperties) return;
    this.#storedProperties = properties;
    recorder.add((tx) => tx.updateBuild(this.#buildId, { properties }));
  }
}
