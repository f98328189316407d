/** A dependency. `type` is that of its package URL, and `name` has its scope, group or vendor before the last slash. */
export interface Package {
  type: "npm" | "pypi" | "golang" | "cargo" | "maven" | "deb" | "apk";
  name: string;
  version?: string;
  /** Such as `sha512-BASE64`, or `sha256:HEX`. */
  hash?: string;
  isDev?: boolean;
  qualifiers?: Record<string, string>;
}

/** Throws if the text is not of its kind. */
export type Reader = (text: string) => Package[];
