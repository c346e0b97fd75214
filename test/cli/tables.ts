import { readFileSync } from "node:fs";
import { CUSTOMERS } from "../support/command.ts";

export const TABLES = {
  "customers.csv": readFileSync(CUSTOMERS),
  // One in four is positive where x is 0, and three in four where it is 1.
  "odds.csv": "x,y\n0,0\n0,0\n0,0\n0,1\n1,0\n1,1\n1,1\n1,1\n",
  "separable.csv": "x,y\n1,0\n2,0\n3,1\n4,1\n",
  "three.csv": `x,y\n${Array.from({ length: 30 }, (_, i) => `${(i % 3) + ((i * 7) % 5) / 2},${"abc"[i % 3]}\n`).join("")}`,
};
