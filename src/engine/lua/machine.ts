import { LuaReturn, LuaType, LuaWasm } from 'wasmoon';
import { isNull, type Vector } from '../../core/batch.js';

/** Lua's C API. wasmoon's own wrappers convert every argument, which costs more than a small function does. */
interface Exports {
  readonly HEAPU8: Uint8Array;
  addFunction(callback: (...args: number[]) => number, signature: string): number;
  _realloc(pointer: number, size: number): number;
  _free(pointer: number): void;
  _lua_pushnil(state: number): void;
  _lua_pushboolean(state: number, value: number): void;
  _lua_pushinteger(state: number, value: bigint): void;
  _lua_pushnumber(state: number, value: number): void;
  _lua_pushlstring(state: number, pointer: number, length: number): number;
  _lua_pushvalue(state: number, index: number): void;
  _lua_pcallk(state: number, args: number, results: number, handler: 0, context: 0, continuation: 0): number;
  _lua_type(state: number, index: number): LuaType;
  _lua_isinteger(state: number, index: number): number;
  _lua_toboolean(state: number, index: number): number;
  _lua_tointegerx(state: number, index: number, isNumber: 0): bigint;
  _lua_tonumberx(state: number, index: number, isNumber: 0): number;
  _lua_tolstring(state: number, index: number, length: 0): number;
  _lua_rawlen(state: number, index: number): bigint;
  _lua_settop(state: number, index: number): void;
}

export type LuaValue = null | boolean | bigint | number | Buffer;

/** What a user's code did wrong. */
export class LuaFailure extends Error {}

const TOP = -1;
/** In Emscripten's notation: returns an integer, and takes four. */
const ALLOCATOR_SIGNATURE = 'iiiii';
const MAX_MESSAGE_BYTES = 500;

/** One instance of Lua 5.4 in WebAssembly, which has one state open at a time. */
export class Machine {
  readonly #lua: LuaWasm;
  readonly #api: Exports;
  readonly #allocator: number;
  #state = 0;
  #usedBytes = 0;
  #maxBytes = 0;
  /** Outside a protected call, a refused allocation would abort the instance. */
  #isLimited = false;

  private constructor(lua: LuaWasm) {
    this.#lua = lua;
    this.#api = lua.module as unknown as Exports;
    this.#allocator = this.#api.addFunction(
      (_, pointer, oldSize, size) => this.#allocate(pointer, oldSize, size),
      ALLOCATOR_SIGNATURE,
    );
  }

  static async start(): Promise<Machine> {
    return new Machine(await LuaWasm.initialize());
  }

  /** Opens a new state, in which the libraries that reach files, processes or the host were never loaded. */
  open(maxBytes: number): void {
    const lua = this.#lua;
    this.#maxBytes = maxBytes;
    this.#state = lua.lua_newstate(this.#allocator, null);
    const libraries = {
      _G: lua.luaopen_base,
      string: lua.luaopen_string,
      table: lua.luaopen_table,
      math: lua.luaopen_math,
      utf8: lua.luaopen_utf8,
    };
    for (const [name, openLibrary] of Object.entries(libraries)) {
      openLibrary(this.#state);
      lua.lua_setglobal(this.#state, name);
    }
  }

  /** Finalizers run here, so the limit holds. */
  close(): void {
    this.#isLimited = true;
    this.#lua.lua_close(this.#state);
    this.#isLimited = false;
  }

  /** Pushes a chunk of our own, with room on the stack for this many values. */
  load(source: string, room: number): void {
    this.#lua.lua_checkstack(this.#state, room);
    if (this.#lua.luaL_loadstring(this.#state, source) !== LuaReturn.Ok) throw new Error(String(this.pop()));
  }

  duplicate(): void {
    this.#api._lua_pushvalue(this.#state, TOP);
  }

  push(value: Exclude<LuaValue, Buffer> | Uint8Array): void {
    const [api, state] = [this.#api, this.#state];
    if (value === null) api._lua_pushnil(state);
    else if (typeof value === 'bigint') api._lua_pushinteger(state, value);
    else if (typeof value === 'number') api._lua_pushnumber(state, value);
    else if (typeof value === 'boolean') api._lua_pushboolean(state, Number(value));
    else this.#pushBytes(value);
  }

  /** A vector of single bytes holds BOOLs. */
  pushCell(vector: Vector, row: number): void {
    if (isNull(vector.validity, row)) this.push(null);
    else if (vector.kind === 'bytes') this.push(vector.bytes.subarray(vector.offsets[row], vector.offsets[row + 1]));
    else this.push(vector.values instanceof Uint8Array ? vector.values[row] !== 0 : vector.values[row]);
  }

  /** Replaces a function and its arguments with its result. */
  call(argumentCount: number): void {
    this.#isLimited = true;
    const status = this.#api._lua_pcallk(this.#state, argumentCount, 1, 0, 0, 0);
    this.#isLimited = false;
    if (status === LuaReturn.Ok) return;
    if (status === LuaReturn.ErrorMem) throw new LuaFailure('it needs more memory than luaMaxMemoryMB allows');
    const isText = this.#api._lua_type(this.#state, TOP) === LuaType.String;
    const message = isText ? (this.pop() as Buffer).toString('utf8', 0, MAX_MESSAGE_BYTES) : 'it raised an error';
    throw new LuaFailure(message.replace(/^line:(\d+):/, 'line $1:'));
  }

  pop(): LuaValue {
    const value = this.#peek();
    this.#api._lua_settop(this.#state, TOP - 1);
    return value;
  }

  #peek(): LuaValue {
    const [api, state] = [this.#api, this.#state];
    const type = api._lua_type(state, TOP);
    switch (type) {
      case LuaType.Nil:
        return null;
      case LuaType.Boolean:
        return api._lua_toboolean(state, TOP) !== 0;
      case LuaType.Number:
        return api._lua_isinteger(state, TOP) ? api._lua_tointegerx(state, TOP, 0) : api._lua_tonumberx(state, TOP, 0);
      case LuaType.String: {
        const start = api._lua_tolstring(state, TOP, 0);
        return Buffer.from(api.HEAPU8.subarray(start, start + Number(api._lua_rawlen(state, TOP))));
      }
      default:
        throw new LuaFailure(`it returned a ${this.#lua.lua_typename(state, type)}`);
    }
  }

  #pushBytes(bytes: Uint8Array): void {
    const api = this.#api;
    const pointer = api._realloc(0, bytes.length + 1);
    api.HEAPU8.set(bytes, pointer);
    api._lua_pushlstring(this.#state, pointer, bytes.length);
    api._free(pointer);
  }

  /** Lua's `lua_Alloc`. For a new block, `oldSize` is not a size. */
  #allocate(pointer: number, oldSize: number, size: number): number {
    const growth = (size >>> 0) - (pointer === 0 ? 0 : oldSize);
    if (growth > 0 && this.#isLimited && this.#usedBytes + growth > this.#maxBytes) return 0;
    if (size === 0) this.#api._free(pointer);
    const block = size === 0 ? 0 : this.#api._realloc(pointer, size);
    if (block !== 0 || size === 0) this.#usedBytes += growth;
    return block;
  }
}
