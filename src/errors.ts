/** A failure that the user can act on. Its message names the cause and the place, and needs no stack trace. */
export class AdgdError extends Error {
  override name = "AdgdError";
}

/** An option that is out of range, unknown, or at odds with another. */
export class OptionError extends AdgdError {
  override name = "OptionError";
}

/** There is no GPU adapter, or the device was lost or ran out of memory. */
export class DeviceError extends AdgdError {
  override name = "DeviceError";
}
