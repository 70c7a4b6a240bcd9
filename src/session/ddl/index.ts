import type { Feature } from '../feature.js';

export const ddlFeature: Feature = {};
