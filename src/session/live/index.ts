import type { Feature } from '../feature.js';

export const liveFeature: Feature = {};
