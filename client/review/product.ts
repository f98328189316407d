import type { Product } from "../products.ts";

export const REVIEW_PRODUCTS: Record<string, Product> = {};
