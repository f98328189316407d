import type { Product } from "../products.ts";

export const ANALYSIS_PRODUCTS: Record<string, Product> = {};
