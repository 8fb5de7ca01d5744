// Runs before each test file.
import { afterAll } from 'vitest';
import { removeTempFolders } from './folders.js';

afterAll(removeTempFolders);
