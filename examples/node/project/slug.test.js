import assert from 'node:assert/strict';
import { test } from 'node:test';
import { slug } from './slug.js';

test('joins words', () => assert.equal(slug('Hello, World!'), 'hello-world'));
test('keeps other scripts', () => assert.equal(slug('Привет мир'), 'привет-мир'));
