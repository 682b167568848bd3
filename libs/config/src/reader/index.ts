export { Rule, Setting } from './setting.decorator.js';
export * from './shape.js';
