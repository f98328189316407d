import { join } from "node:path";

/** By module, the bundle that has it. The build fills this in. */
declare const BUNDLES: Record<string, string>;
type Modules = Record<string, () => unknown>;

/**
 * A `require` that knows the modules in the bundles, for the entries in `dist`. `evaluate` runs a bundle's file, when
 * one of its modules is first asked for. See scripts/bundles.js.
 */
export function bundleLoader(evaluate: (file: string, bundle: string) => unknown): (name: string) => unknown {
  const opened: Record<string, Modules> = {};
  const requireBundled = Object.assign(load, { resolve: require.resolve });

  function load(name: string): unknown {
    const bundle = BUNDLES[name];
    if (!bundle) return require(name);
    opened[bundle] ??= open(bundle);
    return opened[bundle][name]?.();
  }

  function open(bundle: string): Modules {
    const define = evaluate(join(__dirname, `${bundle}.js`), bundle) as (load: unknown, folder: string) => Modules;
    return define(requireBundled, __dirname);
  }

  return load;
}

export function hasBundled(module: string): boolean {
  return module in BUNDLES;
}
