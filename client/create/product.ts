import type { Product } from "../products.ts";

export const CREATE_PRODUCTS: Record<string, Product> = {};
