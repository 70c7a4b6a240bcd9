import type { Feature } from '../feature.js';

export const storeFeature: Feature = {};
