// What a dairy's day costs after a year of them, against its first days.

import { DAY, clients, day, enrol, play } from "../support/dairy.js";
import { byTurns, get, hammer, signed } from "./load.js";

const [DAYS, ROUNDS] = [365, 11];

/** A deployment with one dairy. Its `playDay` plays the next day, and gives its batches and each write's milliseconds. */
export async function shiftingDairy(bench) {
  const server = await bench.startShifting();
  await enrol(server);
  const signers = await clients(server);
  let days = 0;
  const playDay = async (prepare = (statement) => statement) => {
    const [now, writes] = [await server.shift(DAY * days++), []];
    const ids = await play(day(now), async (signer, route, statement) => {
      const [body, began] = [signed(server, signers[signer], prepare(statement), now), performance.now()];
      const response = await fetch(server.direct + route, { method: "POST", body });
      const answer = await response.json();
      if (!response.ok) throw new Error(answer.detail);
      writes.push(performance.now() - began);
      return answer;
    });
    return { ids, writes };
  };
  return { server, playDay };
}

/** Gives what plays the next day, for the milliseconds that a write took, and a first scan of each batch. */
async function dairy(bench) {
  const { server, playDay } = await shiftingDairy(bench);
  return async () => {
    const { ids, writes } = await playDay();
    const { latencies } = await hammer(server, ids.map((id) => [get(`/document?id=${id}`), get(`/bundle?id=${id}`)]), 1);
    return [writes, latencies].map((all) => all.reduce((sum, one) => sum + one) / all.length);
  };
}

export async function year(bench, report) {
  const [old, young] = [await dairy(bench), await dairy(bench)];
  for (let played = 0; played < DAYS; played++) await old();
  await young();
  const figures = await byTurns(ROUNDS, async () => [...(await old()), ...(await young())]);
  for (const [side, name] of ["write", "scan"].entries()) {
    report(`Cost of a dairy's ${name} in ms, after a year against its first days`, [figures[side], figures[side + 2]], { most: 1.5 });
  }
}
