import type { ComponentChildren, JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { t } from "../../../simulator/text";
import { useKept } from "./hooks";
import { Icon } from "./widgets";

export interface Column<Row> {
  title: string;
  /** Explains the figure. */
  help?: string;
  /** What it sorts by; rows without a value go last. Without this, the column cannot be sorted. */
  value?(row: Row): number | string | undefined;
  cell(row: Row): ComponentChildren;
  /** "figure" is aligned right and sorts largest first; "wide" takes the width that is left. */
  style?: "figure" | "wide";
}

export interface Sorting {
  column: number;
  descending: boolean;
}

interface TableProps<Row> {
  /** The sorting is remembered by this. */
  id: string;
  label: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  sorting?: Sorting;
  rowClass?(row: Row): string | undefined;
}

const PAGE_ROWS = 200;

export function Table<Row>({ id, label, columns, rows, sorting: initial, rowClass }: TableProps<Row>): JSX.Element {
  const [sorting, setSorting] = useKept<Sorting | undefined>(`sorting ${id}`, initial);
  const [shown, setShown] = useState(PAGE_ROWS);
  const sorted = useMemo(
    () => sortRows(rows, sorting && columns[sorting.column], sorting?.descending),
    [rows, sorting],
  );
  const heading = ({ title, help, value, style }: Column<Row>, column: number): JSX.Element => {
    const isSorted = sorting?.column === column;
    const descending = isSorted ? sorting.descending : style !== "figure";
    const order = isSorted ? (descending ? "descending" : "ascending") : undefined;
    return (
      <th scope="col" class={style} title={help} aria-sort={order}>
        {value ? (
          <button onClick={() => setSorting({ column, descending: !descending })}>
            {title}
            {isSorted && <Icon name={descending ? "down" : "up"} />}
          </button>
        ) : (
          title
        )}
      </th>
    );
  };
  return (
    <div class="table">
      <table aria-label={label}>
        <thead>
          <tr>{columns.map(heading)}</tr>
        </thead>
        <tbody>
          {sorted.slice(0, shown).map((row) => (
            <tr class={rowClass?.(row)}>
              {columns.map(({ cell, style }) => (
                <td class={style}>{cell(row)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <ShowMore left={rows.length - shown} onClick={() => setShown(shown + PAGE_ROWS)} />
    </div>
  );
}

export function ShowMore({ left, onClick }: { left: number; onClick(): void }): JSX.Element | null {
  return left <= 0 ? null : (
    <button class="link more" onClick={onClick}>
      {t("Show more ({0} left)", left)}
    </button>
  );
}

function sortRows<Row>(rows: readonly Row[], column: Column<Row> | undefined, descending = false): readonly Row[] {
  const value = column?.value;
  if (!value) return rows;
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  return rows.toSorted((first, second) => {
    const [a, b] = [value(first), value(second)];
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    const order = typeof a === "number" && typeof b === "number" ? a - b : compare(String(a), String(b));
    return descending ? -order : order;
  });
}

/** A column of numbers, in which zero is left blank so that the rest stand out. */
export function figureColumn<Row>(
  title: string,
  value: (row: Row) => number | undefined,
  format: (value: number) => string,
  help?: string,
): Column<Row> {
  return { title, help, style: "figure", value, cell: (row) => (value(row) ? format(value(row)!) : "") };
}
