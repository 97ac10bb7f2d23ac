import { token } from '../plugin/mod.ts';

/** What was done to bring a database to the current format. */
export interface DatabaseUpgrade {
  readonly database: string;
  readonly previousFormat: number;
  readonly format: number;
  /** The copy that was made before a migration, if there was one. */
  readonly backup: string | null;
}

/** Work on the database as a whole. Asking for this service neither opens nor migrates it. */
export interface Upkeep {
  /**
   * Copies the database as it is at one moment to a new file, while a master goes on writing.
   * A running master does this for the control action `backup`, given the file's absolute path.
   */
  backUp(file: string): Promise<void>;
  /** Backs up and migrates a database that no master is using. */
  upgrade(): Promise<DatabaseUpgrade>;
  /**
   * Copies all of a SQLite database that no master is using to an empty one on PostgreSQL, or else
   * nothing. Returns how many rows each table has.
   */
  moveTo(url: string): Promise<Record<string, number>>;
}

/** Backups and upgrades of the database. */
export const Upkeep = token<Upkeep>('upkeep');

/**
 * A time as the names of backups have it.
 *
 * @example
 * fileTimestamp(new Date(0)); // '19700101T000000.000Z'
 */
export function fileTimestamp(time: Date): string {
  return time.toISOString().replace(/[-:]/g, '');
}
