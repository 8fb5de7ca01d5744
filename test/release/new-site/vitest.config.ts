import { haxite } from 'haxite/vitest';
import { defineConfig } from 'vitest/config';

export default defineConfig({ plugins: [haxite()] });
