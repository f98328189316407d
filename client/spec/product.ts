import type { Product } from "../products.ts";

export const SPEC_PRODUCTS: Record<string, Product> = {};
