import type { Product } from "../products.ts";

export const PLAN_PRODUCTS: Record<string, Product> = {};
