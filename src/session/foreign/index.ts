import type { Feature } from '../feature.js';

export const foreignFeature: Feature = {};
