// Runs g++ on an exported project, with declarations in place of the vendor's headers.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeAll } from "../../../cli/export";
import { apiDeclarations } from "./declarations";
import type { Exported } from "./support";

/** The runtime calls that the host program makes, on the host's own memory. */
const RUNTIME = `#include <cstdlib>
#include <cstring>
using aclError = int;
using aclrtStream = void*;
enum { ACL_SUCCESS, ACL_MEM_MALLOC_HUGE_FIRST, ACL_MEMCPY_HOST_TO_DEVICE, ACL_MEMCPY_DEVICE_TO_HOST };
inline int aclInit(const char*) { return 0; }
inline int aclFinalize() { return 0; }
inline int aclrtSetDevice(int) { return 0; }
inline int aclrtResetDevice(int) { return 0; }
inline int aclrtCreateStream(aclrtStream*) { return 0; }
inline int aclrtSynchronizeStream(aclrtStream) { return 0; }
inline int aclrtDestroyStream(aclrtStream) { return 0; }
inline int aclrtMalloc(void** into, size_t size, int) { return !(*into = calloc(size, 1)); }
inline int aclrtFree(void* memory) { free(memory); return 0; }
inline int aclrtMemcpy(void* to, size_t, const void* from, size_t size, int) { memcpy(to, from, size); return 0; }
`;

let declarations: string | undefined;

/** `use` gets a folder with the project, whose launch has become a plain call. */
export function inProject<Result>({ files }: Pick<Exported, "files">, use: (folder: string) => Result): Result {
  const folder = mkdtempSync(join(tmpdir(), "ascendc-export-"));
  const headers = {
    "kernel_operator.h": (declarations ??= apiDeclarations()),
    "lib/matmul_intf.h": "",
    "kernel_tiling/kernel_tiling.h": "",
    "acl/acl.h": RUNTIME,
    "output/empty": "",
  };
  const plain = (data: Uint8Array) =>
    Buffer.from(
      Buffer.from(data)
        .toString()
        .replace(/<<<.*>>>/, ""),
    );
  try {
    writeAll(folder, [
      ...files.map(({ name, data }) => ({ name, data: name === "main.asc" ? plain(data) : data })),
      ...Object.entries(headers).map(([name, text]) => ({ name, data: Buffer.from(text) })),
    ]);
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** What g++ complains of; empty if nothing. */
export function compile(folder: string, ...args: string[]): string {
  const flags = [
    "-std=c++17",
    "-trigraphs",
    "-Werror=narrowing",
    "-Werror=return-type",
    "-fmax-errors=8",
    "-I.",
    "-x",
    "c++",
  ];
  const { error, status, stderr } = spawnSync("g++", [...flags, ...args], { cwd: folder, encoding: "utf8" });
  assert.ok(
    !error,
    "These tests need g++ on the PATH. Without it, nothing checks that exported kernels are valid C++.",
  );
  return status === 0 ? "" : stderr;
}

export function assertCompiles(exported: Exported, file = exported.kernelFile): void {
  const complaints = inProject(exported, (folder) => compile(folder, "-fsyntax-only", file));
  assert.ok(
    !complaints,
    complaints
      .split("\n")
      .filter((line) => line.includes("error"))
      .join("\n"),
  );
}
