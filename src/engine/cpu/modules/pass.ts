/**
 * Emits a pass of a routine over the instances in a module's memory. Each sits in a seat, one lane of one vector, for as
 * long as its fate is `moving`, and the next instance then takes its place.
 */
import type { Routine } from "../../../program/routine.ts";
import { Fate } from "../../fates.ts";
import { Body, type Variable } from "../wasm/body.ts";
import { type Index, indexCode, LANES_BYTES, load, plus, splat, times, vectorOf } from "../wasm/code.ts";
import {
  bytesOf,
  equalBits,
  Int,
  type Integer,
  indexOf,
  loadByte,
  loadInteger,
  move,
  type NumberType,
  storeInteger,
} from "../wasm/integers.ts";
import type { Call, ModuleBuilder } from "../wasm/module.ts";
import { defineRoutine } from "./routine.ts";

/** An array with `length` numbers for each instance. */
export interface Field {
  address: number;
  type: NumberType;
  length: number;
}

export interface Pass {
  routine: Routine;
  type: "single" | "double";
  /** The fates of the instances that it takes. */
  takes: readonly number[];
  /** What the routine reads as `unknown`. */
  inputs: readonly Field[];
  /** Where its outputs go. */
  outputs: readonly Field[];
  /**
   * Whether it takes steps. Its first outputs are then its next inputs, the last is a fate, and `carried` more lie
   * between them, which begin as 0.
   */
  iterates?: { carried: number };
  /** Whether `max` must pass a NaN on. */
  strict?: boolean;
}

export interface PassPlaces {
  constants: number;
  settings: number;
  parameters: Field;
  fates: Field;
  /** An integer that counts the steps of all the lanes. */
  dispatched: number;
}

/** A bit of an integer for each. Their vectors are independent, so the processor overlaps one's work with the next one's. */
const SEATS = 32;

const lengthOf = (fields: readonly Field[]): number => fields.reduce((sum, { length }) => sum + length, 0);

const bit = (place: Integer): Integer => Int.left(indexCode(1), place);

/** A group of seats has two records, which take turns as the routine's input and output. */
class Seats {
  readonly #module: ModuleBuilder;
  readonly #pass: Pass;
  readonly #places: PassPlaces;
  readonly #lanes: number;
  /** In bytes. The parameters come last in a record. */
  readonly #record: number;
  readonly #parameters: number;
  readonly #records: number[];
  readonly #instances: number;

  constructor(module: ModuleBuilder, pass: Pass, places: PassPlaces) {
    [this.#module, this.#pass, this.#places] = [module, pass, places];
    this.#lanes = LANES_BYTES / bytesOf(pass.type);
    this.#parameters = LANES_BYTES * Math.max(lengthOf(pass.inputs), pass.routine.outputs.length);
    this.#record = this.#parameters + LANES_BYTES * places.parameters.length;
    this.#records = [0, 1].map(() => module.allocate(((SEATS / this.#lanes) * this.#record) / LANES_BYTES));
    this.#instances = module.allocate(SEATS / 4);
  }

  #placeOf(body: Body, records: Integer, seat: Integer): Index {
    const group = Int.mul(Int.right(seat, Math.log2(this.#lanes)), this.#record);
    const lane = Int.mul(Int.and(seat, this.#lanes - 1), bytesOf(this.#pass.type));
    return indexOf(body.letInteger(Int.add(records, Int.add(group, lane))));
  }

  /** Copies between the fields of an instance and consecutive vectors of its seat. */
  #copy(body: Body, fields: readonly Field[], instance: Integer, place: Index, way: "in" | "out"): void {
    let vector = place;
    for (const { address, type, length } of fields) {
      const row = body.letIndex(plus(address, times(indexOf(instance), length * bytesOf(type))));
      body.each(0, length, (k) => {
        const [own, seated] = [plus(row, times(k, bytesOf(type))), plus(vector, times(k, LANES_BYTES))];
        body.run(way === "in" ? move(own, type, seated, this.#pass.type) : move(seated, this.#pass.type, own, type));
      });
      vector = plus(vector, length * LANES_BYTES);
    }
  }

  #seat(body: Body, instance: Integer, seat: Integer, [from, to]: readonly Integer[], zero: number): void {
    const { inputs, iterates, type } = this.#pass;
    const { parameters } = this.#places;
    const place = this.#placeOf(body, from, seat);
    body.run(storeInteger(indexOf(Int.mul(seat, 4), this.#instances), instance));
    this.#copy(body, inputs, instance, place, "in");
    for (let k = 0; k < (iterates?.carried ?? 0); k++)
      body.run(move(zero, type, plus(place, (lengthOf(inputs) + k) * LANES_BYTES), type));
    for (const records of iterates ? [from, to] : [from])
      this.#copy(body, [parameters], instance, plus(this.#placeOf(body, records, seat), this.#parameters), "in");
  }

  #leave(body: Body, seat: Integer, [from, to]: readonly Integer[]): void {
    const { outputs, iterates, routine } = this.#pass;
    const instance = body.letInteger(loadInteger(indexOf(Int.mul(seat, 4), this.#instances)));
    const place = this.#placeOf(body, to, seat);
    if (!iterates) {
      this.#copy(body, outputs, instance, place, "out");
      return;
    }
    const { fates } = this.#places;
    this.#copy(body, [fates], instance, plus(place, (routine.outputs.length - 1) * LANES_BYTES), "out");
    const isStrained = Int.equal(loadByte(indexOf(instance, fates.address)), Fate.strained);
    const last = this.#placeOf(body, Int.select(isStrained, from, to), seat);
    // A start that has not moved keeps the digits that single precision has rounded away. Its steps are its last output.
    const steps = loadInteger(plus(last, (lengthOf(outputs) - 1) * LANES_BYTES));
    body.if(this.#pass.type === "single" ? steps : indexCode(1), () =>
      this.#copy(body, outputs, instance, last, "out"),
    );
  }

  /** Runs the routine on the groups that have an instance, and gives the seats of those that are still moving. */
  #run(body: Body, step: Call, occupied: Integer, [from, to]: readonly Integer[]): Variable {
    const { routine, type, iterates } = this.#pass;
    const { dispatched } = this.#places;
    const moving = body.letInteger(indexCode(0));
    body.for(0, SEATS / this.#lanes, (group) => {
      const first = body.letInteger(indexCode(times(group, this.#lanes)));
      body.if(Int.and(Int.right(occupied, first), 2 ** this.#lanes - 1), () => {
        const [input, output] = [from, to].map((records) => plus(indexOf(records), times(group, this.#record)));
        body.run(step(input, output));
        if (!iterates) return;
        const fates = load(plus(output, (routine.outputs.length - 1) * LANES_BYTES));
        const wanted = type === "single" ? vectorOf(new Float32Array(4).fill(Fate.moving)) : splat(Fate.moving);
        body.set(moving, Int.or(moving, Int.left(equalBits(fates, wanted, type), first)));
        body.run(storeInteger(dispatched, Int.add(loadInteger(dispatched), this.#lanes)));
      });
    });
    return moving;
  }

  define(): Call {
    const { routine, type, takes, strict } = this.#pass;
    const { constants, settings, fates } = this.#places;
    const [input, output] = new Body(2).parameters;
    const step = defineRoutine(this.#module, routine, {
      inputs: { unknown: input, parameter: plus(input, this.#parameters), constant: constants, measured: settings },
      outputs: routine.outputs.map((_, k) => plus(output, k * LANES_BYTES)),
      single: type === "single",
      strict,
    });
    const zero = this.#module.allocate(1);
    const taken = indexCode(takes.reduce((mask, fate) => mask | (1 << fate), 0));
    return this.#module.define((body, count) => {
      const [occupied, next, ...records] = [0, 0, ...this.#records].map((value) => body.letInteger(indexCode(value)));
      const isLeft = Int.less(next, indexCode(count));
      body.while(Int.or(occupied, isLeft), () => {
        body.while(Int.and(Int.unequal(occupied, -1), isLeft), () => {
          body.if(Int.and(bit(loadByte(indexOf(next, fates.address))), taken), () => {
            const seat = body.letInteger(Int.lowestBit(Int.xor(occupied, -1)));
            body.set(occupied, Int.or(occupied, bit(seat)));
            this.#seat(body, next, seat, records, zero);
          });
          body.set(next, Int.add(next, 1));
        });
        const moving = this.#run(body, step, occupied, records);
        const leaving = body.letInteger(Int.and(occupied, Int.xor(moving, -1)));
        body.set(occupied, Int.and(occupied, moving));
        body.while(leaving, () => {
          this.#leave(body, body.letInteger(Int.lowestBit(leaving)), records);
          body.set(leaving, Int.and(leaving, Int.sub(leaving, 1)));
        });
        const other = body.letInteger(records[0]);
        body.set(records[0], records[1]);
        body.set(records[1], other);
      });
    });
  }
}

/** The function takes the number of instances. */
export const definePass = (module: ModuleBuilder, pass: Pass, places: PassPlaces): Call =>
  new Seats(module, pass, places).define();
