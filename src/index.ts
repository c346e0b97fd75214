export { AdgdError } from "./errors.ts";
