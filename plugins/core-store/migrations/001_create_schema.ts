import type { Knex } from 'knex';

type Table = Knex.CreateTableBuilder;

// There are no foreign keys: old history is dropped table by table, and checking them costs time on
// the path of every step. JSON is kept as text, and times as seconds since 1970.
const id = (table: Table, column: string): Knex.ColumnBuilder => table.integer(column);
const flag = (table: Table, column: string, initial = false): Knex.ColumnBuilder =>
  table.boolean(column).notNullable().defaultTo(initial);
const long = (table: Table, column: string): Knex.ColumnBuilder => table.text(column, 'longtext');

function sourceVersion(table: Table): void {
  table.string('codebase').notNullable();
  table.text('repository').notNullable();
  table.text('project').notNullable();
  table.string('branch');
  table.string('revision');
}

function ending(table: Table): void {
  flag(table, 'complete');
  table.double('complete_at');
  table.smallint('result');
}

function link(left: string, right: string): (table: Table) => void {
  return (table) => {
    id(table, left).notNullable();
    id(table, right).notNullable();
    table.unique([left, right]);
    table.index([right]);
  };
}

const TABLES: Readonly<Record<string, (table: Table) => void>> = {
  masters(table) {
    table.string('name').notNullable().unique();
    flag(table, 'active');
    table.double('last_active').notNullable().defaultTo(0);
  },
  builders(table) {
    table.string('name').notNullable().unique();
    table.text('description');
    table.text('tags');
    table.integer('last_number').notNullable().defaultTo(0);
  },
  workers(table) {
    table.string('name').notNullable().unique();
    table.text('info');
    flag(table, 'paused');
    table.text('pause_reason');
    flag(table, 'graceful');
  },
  schedulers(table) {
    table.string('name').notNullable().unique();
    flag(table, 'enabled', true);
    id(table, 'master_id');
  },
  change_sources(table) {
    table.string('name').notNullable().unique();
    id(table, 'master_id');
  },
  users(table) {
    table.string('hash', 32).notNullable().unique();
    table.string('source').notNullable();
    table.text('identifier').notNullable();
    table.text('email');
  },
  patches(table) {
    table.integer('level').notNullable();
    table.binary('body').notNullable();
    table.text('subdir');
    table.text('author').notNullable();
    table.text('comment').notNullable();
  },
  source_stamps(table) {
    table.string('hash', 32).notNullable().unique();
    sourceVersion(table);
    id(table, 'patch_id').index();
    table.double('created_at').notNullable();
  },
  changes(table) {
    table.string('key_hash', 32).unique();
    table.string('line_hash', 32).notNullable().index();
    sourceVersion(table);
    table.text('author').notNullable();
    table.text('committer');
    long(table, 'comments').notNullable();
    long(table, 'files').notNullable();
    table.string('category');
    table.text('revlink').notNullable();
    table.double('when').notNullable().index();
    long(table, 'properties').notNullable();
    flag(table, 'untrusted');
    id(table, 'source_stamp_id').notNullable().index();
    id(table, 'parent_id').index();
    id(table, 'user_id');
    table.index(['branch']);
    table.index(['revision']);
  },
  buildsets(table) {
    table.text('reason').notNullable();
    table.string('scheduler');
    table.text('external_id').index();
    long(table, 'properties').notNullable();
    flag(table, 'untrusted');
    table.double('submitted_at').notNullable().index();
    ending(table);
    id(table, 'parent_build_id').index();
    table.text('parent_relationship');
    id(table, 'rebuilt_build_id').index();
    table.index(['complete']);
  },
  buildset_source_stamps: link('buildset_id', 'source_stamp_id'),
  buildset_changes: link('buildset_id', 'change_id'),
  build_changes: link('build_id', 'change_id'),
  requests(table) {
    id(table, 'buildset_id').notNullable();
    id(table, 'builder_id').notNullable();
    table.integer('priority').notNullable();
    flag(table, 'waited_for');
    table.double('submitted_at').notNullable();
    flag(table, 'claimed');
    table.double('claimed_at');
    id(table, 'claimed_by_master_id');
    ending(table);
    table.integer('retries').notNullable().defaultTo(0);
    table.string('collapse_key', 32);
    id(table, 'collapsed_into_id').index();
    table.index(['buildset_id', 'complete']);
    table.index(['builder_id']);
    table.index(['waited_for', 'complete', 'claimed', 'builder_id']);
    table.index(['collapse_key', 'builder_id', 'complete', 'claimed']);
  },
  builds(table) {
    table.integer('number').notNullable();
    id(table, 'builder_id').notNullable();
    id(table, 'request_id').notNullable().index();
    id(table, 'buildset_id').notNullable().index();
    id(table, 'worker_id').notNullable().index();
    id(table, 'master_id').notNullable();
    table.double('started_at').notNullable();
    ending(table);
    table.text('summary').notNullable();
    long(table, 'properties').notNullable();
    table.double('lock_wait').notNullable().defaultTo(0);
    long(table, 'checkpoint');
    table.unique(['builder_id', 'number']);
    table.index(['builder_id']);
    table.index(['complete', 'complete_at']);
    // With these, the newest few of a long history are found without sorting it.
    table.index(['builder_id', 'complete', 'number']);
    table.index(['started_at']);
    table.index(['complete_at']);
  },
  steps(table) {
    id(table, 'build_id').notNullable();
    table.integer('number').notNullable();
    table.string('name').notNullable();
    table.double('started_at').notNullable();
    table.double('locks_acquired_at');
    ending(table);
    table.text('summary').notNullable();
    long(table, 'urls').notNullable();
    flag(table, 'hidden');
    long(table, 'statistics').notNullable();
    long(table, 'checkpoint');
    table.unique(['build_id', 'number']);
  },
  logs(table) {
    id(table, 'step_id').notNullable();
    table.string('name').notNullable();
    table.string('slug').notNullable();
    table.string('type', 8).notNullable();
    flag(table, 'complete');
    table.bigint('line_count').notNullable();
    table.bigint('size').notNullable();
    table.unique(['step_id', 'slug']);
  },
  log_chunks(table) {
    id(table, 'log_id').notNullable();
    table.bigint('first_line').notNullable();
    table.bigint('end_line').notNullable();
    flag(table, 'compressed');
    table.binary('content').notNullable();
    table.unique(['log_id', 'end_line']);
  },
  test_result_sets(table) {
    for (const column of ['builder_id', 'build_id', 'step_id'])
      id(table, column).notNullable().index();
    table.text('description').notNullable();
    for (const column of ['passed', 'failed', 'skipped']) table.integer(column).notNullable();
  },
  test_results(table) {
    id(table, 'set_id').notNullable().index();
    table.text('name').notNullable();
    table.string('status', 8).notNullable();
    long(table, 'message');
    table.text('path');
    table.integer('line');
    table.double('duration');
  },
  state(table) {
    table.string('owner').notNullable();
    table.string('name').notNullable();
    long(table, 'value').notNullable();
    long(table, 'holds');
    table.unique(['owner', 'name']);
  },
  events(table) {
    table.string('type', 32).notNullable();
    table.double('at').notNullable();
    table.text('body').notNullable();
  },
  cursors(table) {
    table.string('name').notNullable().unique();
    table.bigint('event_id').notNullable();
    table.text('types').notNullable();
  },
};

export async function createSchema(knex: Knex): Promise<void> {
  for (const [name, columns] of Object.entries(TABLES)) {
    await knex.schema.createTable(name, (table) => {
      table.increments('id');
      columns(table);
    });
  }
  await knex.raw('create index state_holds on state (id) where holds is not null');
  // The queue's own order. knex cannot write a descending index.
  await knex.raw(
    'create index requests_queue on requests (complete, claimed, builder_id, priority desc, id)',
  );
}
