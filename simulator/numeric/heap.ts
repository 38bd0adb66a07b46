import bytesBinary from "./generated/bytes";

const PAGE_BYTES = 65536;

/** Room at the start of the heap for each thread's temporary data. */
export const SCRATCH_BYTES = 8 * 1024 * 1024;
export const MAX_THREADS = 8;

/** The first address that GM buffers and on-chip memories may use. */
export const HEAP_START = SCRATCH_BYTES * MAX_THREADS;
export const MAX_HEAP_BYTES = 65536 * PAGE_BYTES - PAGE_BYTES;

/** What memory holds before anything writes it: NaN in every float type. */
export const UNWRITTEN_BYTE = 0xff;

/** All bytes of a run with values. GM and every core's memories lie in it, so an address is one number. */
export class Heap {
  readonly view: DataView;
  readonly u8: Uint8Array;
  readonly i8: Int8Array;
  readonly u16: Uint16Array;
  readonly i16: Int16Array;
  readonly u32: Uint32Array;
  readonly i32: Int32Array;
  readonly f32: Float32Array;
  readonly f64: Float64Array;
  /** The address of this thread's SCRATCH_BYTES. Nothing there outlives one instruction. */
  readonly scratch: number;
  readonly fill: ByteRoutines["fill"];
  /** The two ranges may overlap. */
  readonly copy: ByteRoutines["copy"];
  /** Changes nothing, but makes the next read of rows that lie far apart faster. */
  readonly fetchRows: ByteRoutines["fetchRows"];
  private readonly instances = new Map<SimdModule<unknown>, unknown>();

  constructor(
    readonly memory: WebAssembly.Memory,
    thread = 0,
  ) {
    const { buffer } = memory;
    this.view = new DataView(buffer);
    this.u8 = new Uint8Array(buffer);
    this.i8 = new Int8Array(buffer);
    this.u16 = new Uint16Array(buffer);
    this.i16 = new Int16Array(buffer);
    this.u32 = new Uint32Array(buffer);
    this.i32 = new Int32Array(buffer);
    this.f32 = new Float32Array(buffer);
    this.f64 = new Float64Array(buffer);
    this.scratch = thread * SCRATCH_BYTES;
    ({ fill: this.fill, copy: this.copy, fetchRows: this.fetchRows } = this.simd(BYTES_MODULE));
  }

  /** A heap whose addresses end at `end`. Pages cost nothing until they are touched. */
  static allocate(end: number): Heap {
    // One spare page lets SIMD code read a little past the last operand.
    const pages = Math.ceil(end / PAGE_BYTES) + 1;
    return new Heap(new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true }));
  }

  /** The functions of a SIMD module, working on this heap. */
  simd<Exports>(module: SimdModule<Exports>): Exports {
    let exports = this.instances.get(module);
    if (!exports) {
      exports = new WebAssembly.Instance(module.compiled, { env: { memory: this.memory } }).exports;
      this.instances.set(module, exports);
    }
    return exports as Exports;
  }
}

/** A module built from `simd/NAME.module.ts`; `Exports` describes its functions. */
export class SimdModule<Exports> {
  declare readonly exports: Exports;
  private module?: WebAssembly.Module;

  /** Builds of one module, in base 64. The first that this host can run is used. */
  constructor(private readonly builds: readonly string[]) {}

  get compiled(): WebAssembly.Module {
    if (this.module) return this.module;
    const binaries = this.builds.map((build) => Buffer.from(build, "base64"));
    const usable = binaries.find((binary, index) => index === binaries.length - 1 || WebAssembly.validate(binary));
    return (this.module = new WebAssembly.Module(usable!));
  }
}

interface ByteRoutines {
  fill(at: number, bytes: number, value: number): void;
  copy(to: number, from: number, bytes: number): void;
  fetchRows(at: number, stride: number, rows: number, bytes: number): void;
}

const BYTES_MODULE = new SimdModule<ByteRoutines>([bytesBinary]);
