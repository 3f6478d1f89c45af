/** Checks the types of a call's arguments, which plain JavaScript may get wrong. Rust checks their values. */

const ARRAY_TYPES = { Uint32Array, BigUint64Array, Int32Array, BigInt64Array, Float32Array, Float64Array };

export type ArrayKind = keyof typeof ARRAY_TYPES;

/** What `src/request.rs` reads. */
export type JobRequest = Record<string, string | boolean>;

const WHOLE_NUMBER_OPTIONS = ["mod", "root", "len"];

/** The name of a value's type. Unlike `instanceof`, it also knows an array from another frame. */
function typeName(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

export function text(name: string, value: unknown): string {
  if (typeof value !== "string") {
    throw new TypeError(`${name} must be a string, and is of the type ${typeName(value)}`);
  }
  return value;
}

export function wholeNumber(name: string, value: unknown): string {
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw new RangeError(`${name} is too large for a number to be exact; give a BigInt, such as 10n ** 18n`);
  }
  if (typeof value === "string" || typeof value === "bigint" || Number.isInteger(value)) {
    return String(value);
  }
  const found = typeof value === "number" ? String(value) : `of the type ${typeName(value)}`;
  throw new TypeError(`${name} must be a whole number, a BigInt or a string, and is ${found}`);
}

/** The options of a call, with each number as text. A mistyped name is refused, since it would change the answer. */
export function checkedOptions(call: string, options: unknown, known: string[]): JobRequest {
  if (typeName(options) !== "Object") {
    throw new TypeError(`the options of ${call} must be an object, and are of the type ${typeName(options)}`);
  }
  const given = options as Record<string, unknown>;
  const stranger = Object.keys(given).find((name) => !known.includes(name));
  if (stranger !== undefined) {
    throw new TypeError(`${call} has no option \`${stranger}\`; it has ${known.join(", ")}`);
  }
  const present = known.filter((name) => given[name] !== undefined);
  return Object.fromEntries(present.map((name) => [name, checkedOption(name, given[name])]));
}

function checkedOption(name: string, value: unknown): string | boolean {
  if (name !== "inverse") {
    return WHOLE_NUMBER_OPTIONS.includes(name) ? wholeNumber(name, value) : text(name, value);
  }
  if (typeof value !== "boolean") {
    throw new TypeError(`inverse must be true or false, and is of the type ${typeName(value)}`);
  }
  return value;
}

/** The one type of the inputs, which says whether they are residues, integers or floats. */
export function kindOf(inputs: unknown[], hasModulus: boolean): ArrayKind {
  const names = inputs.map(typeName);
  const stranger = names.find((name) => !Object.hasOwn(ARRAY_TYPES, name));
  if (stranger !== undefined) {
    const kinds = Object.keys(ARRAY_TYPES).join(", ");
    throw new TypeError(`an input is of the type ${stranger}, but must be one of ${kinds}`);
  }
  const kind = names[0] as ArrayKind;
  if (names.some((name) => name !== kind)) {
    throw new TypeError(`a and b must have one type, and are ${names.join(" and ")}`);
  }
  const holdsResidues = kind === "Uint32Array" || kind === "BigUint64Array";
  if (holdsResidues && !hasModulus) {
    throw new TypeError(`${kind} holds residues, so it needs mod; for exact integers, use BigInt64Array`);
  }
  if (hasModulus && !holdsResidues) {
    throw new TypeError(`mod needs Uint32Array or BigUint64Array, and the input is ${kind}`);
  }
  return kind;
}

export function bytesOf(array: ArrayBufferView): Uint8Array {
  if (array.byteLength >= 2 ** 31) {
    throw new RangeError("an input has 2 GiB or more, and WebAssembly's memory holds no array that large");
  }
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

export function arrayOf(kind: ArrayKind, bytes: Uint8Array<ArrayBuffer>): ArrayBufferView {
  return new ARRAY_TYPES[kind](bytes.buffer);
}
