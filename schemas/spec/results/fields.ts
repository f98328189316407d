import * as z from "zod";

export const Title = z.string().trim().min(1).max(200);
export const Line = z.string().trim().min(1).max(2000);
export const Text = z.string().trim().min(1).max(6000);
export const Lines = z.array(Line).max(30);
export const Position = z.number().int().min(1).max(999);
export const Positions = z.array(Position).max(100);
