/** One printf or DumpTensor. */
export interface PrintRecord {
  /** Such as "vector core 3". */
  core: string;
  site: number;
  text: string;
}

/** Collects the kernel's printed text up to a limit, and counts the rest. */
export class PrintLog {
  readonly records: PrintRecord[] = [];
  dropped = 0;

  constructor(private charactersLeft: number) {}

  add(record: PrintRecord): void {
    this.charactersLeft -= record.text.length + 1;
    if (this.charactersLeft >= 0) this.records.push(record);
    else this.dropped++;
  }
}
